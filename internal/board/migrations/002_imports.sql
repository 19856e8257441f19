-- +goose Up
-- The totals of an election's people, which would be slow to count.
CREATE TABLE people_totals (
    election    TEXT PRIMARY KEY,
    voters      BIGINT NOT NULL,
    weight      BIGINT NOT NULL,
    last_number BIGINT NOT NULL -- no number is given twice
);
INSERT INTO people_totals SELECT election, COUNT(*), SUM(weight), MAX(number) FROM people GROUP BY election;

-- A list of voters between its upload and its place among the people.
CREATE TABLE imports (
    election TEXT PRIMARY KEY,
    id       TEXT NOT NULL UNIQUE,
    expires  BIGINT NOT NULL,
    partial  BOOLEAN NOT NULL, -- some of it has been added and some not, so it does not expire
    state    TEXT NOT NULL     -- JSON
);

CREATE TABLE import_batches (
    import   TEXT NOT NULL,
    position BIGINT NOT NULL, -- how many voters come before it
    data     TEXT NOT NULL,
    PRIMARY KEY (import, position)
);
