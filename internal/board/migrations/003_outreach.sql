-- +goose Up
CREATE INDEX people_by_key ON people (election, public_key) WHERE public_key IS NOT NULL;
CREATE INDEX people_without_address ON people (election, number) WHERE email = '';
