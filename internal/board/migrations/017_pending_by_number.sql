-- +goose Up
-- In the order of the rows, so that listing voters and handing out their codes touch few pages of it.
DROP INDEX people_pending;
CREATE INDEX people_pending ON people (election, number) WHERE next_code IS NOT NULL;
