-- +goose Up
-- Envelopes stay encrypted, so the database alone shows no auxiliary value.
CREATE TABLE envelopes (
    election TEXT NOT NULL,
    position BIGINT NOT NULL, -- of the ballot in the log
    data     BYTEA NOT NULL,
    PRIMARY KEY (election, position)
);
