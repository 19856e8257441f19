-- +goose Up
-- One row: the name of the key folder that every replica must share.
CREATE TABLE key_folder (
    id   INTEGER PRIMARY KEY,
    name TEXT NOT NULL
);

-- The elections whose keys have been handed out.
CREATE TABLE issued_keys (
    election TEXT PRIMARY KEY,
    signing  BYTEA NOT NULL -- public
);
