-- +goose Up
CREATE TABLE elections (
    reference      TEXT PRIMARY KEY,
    created        BIGINT NOT NULL,
    stage          TEXT NOT NULL,
    definition     TEXT NOT NULL,   -- JSON
    board_seed     BYTEA NOT NULL,
    registrar_seed BYTEA NOT NULL,
    attempt        BIGINT NOT NULL, -- of the key ceremony
    ceremony       BYTEA,           -- once every trustee has joined
    manifest       BYTEA,           -- once opening has begun; nothing above changes after that
    settled        BOOLEAN NOT NULL, -- nothing is left to do in the background
    problem        TEXT NOT NULL
);
CREATE INDEX elections_unsettled ON elections (settled);

CREATE TABLE organisers (
    account  TEXT NOT NULL,
    election TEXT NOT NULL,
    PRIMARY KEY (account, election)
);

CREATE TABLE seats (
    election   TEXT NOT NULL,
    number     INTEGER NOT NULL,
    invitation TEXT NOT NULL, -- empty once used
    identity   BYTEA,
    note       TEXT NOT NULL,
    PRIMARY KEY (election, number)
);

-- The voters whose credentials the board issues. Codes are erased at the close.
CREATE TABLE people (
    election   TEXT NOT NULL,
    number     BIGINT NOT NULL,
    identity   TEXT NOT NULL,
    email      TEXT NOT NULL,
    name       TEXT NOT NULL,
    member     TEXT NOT NULL,
    weight     BIGINT NOT NULL,
    public_key BYTEA, -- of the credential on the roll
    code       TEXT,  -- that credential
    next_code  TEXT,  -- a credential on its way to the roll
    PRIMARY KEY (election, number)
);
-- The condition always holds, and keeps PostgreSQL from using this index for other queries.
CREATE UNIQUE INDEX people_by_identity ON people (election, identity) WHERE identity IS NOT NULL;
CREATE INDEX people_pending ON people (election, next_code) WHERE next_code IS NOT NULL;

-- Encrypted to the collector, and kept until the release so that it can be rebuilt.
CREATE TABLE envelope_copies (
    election TEXT NOT NULL,
    tracker  BYTEA NOT NULL,
    digest   BYTEA NOT NULL, -- of data: a ballot sent twice may come with two envelopes
    data     BYTEA NOT NULL,
    PRIMARY KEY (election, tracker, digest)
);
