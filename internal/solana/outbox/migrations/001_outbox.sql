-- +goose Up
-- Times are Unix milliseconds.
CREATE TABLE solana_elections (
    election        TEXT PRIMARY KEY,
    next_entry      BIGINT NOT NULL DEFAULT 0, -- the first entry of the log that has not become steps
    next_reclaim    BIGINT NOT NULL DEFAULT 0, -- likewise for the second pass, which reclaims rent
    next_step       BIGINT NOT NULL DEFAULT 0,
    checkpointed    BIGINT NOT NULL DEFAULT 0, -- the last log size that was queued
    checkpointed_at BIGINT NOT NULL DEFAULT 0,
    anchored        BIGINT NOT NULL DEFAULT 0, -- the last log size that is finalized
    stage           TEXT NOT NULL DEFAULT 'application', -- finalized
    finished        BOOLEAN NOT NULL DEFAULT FALSE,
    problem         TEXT NOT NULL DEFAULT '',
    lease           TEXT NOT NULL DEFAULT '',
    lease_until     BIGINT NOT NULL DEFAULT 0
);

-- One instruction each, in its own transaction.
CREATE TABLE solana_steps (
    election    TEXT NOT NULL,
    number      BIGINT NOT NULL,
    entry       BIGINT NOT NULL, -- of the ballot that it carries, or 0
    log_size    BIGINT NOT NULL, -- of the checkpoint that it carries, or 0
    instruction BYTEA,           -- until finalized
    signed      BYTEA,           -- the transaction, while it can land
    last_height BIGINT NOT NULL DEFAULT 0,
    signature   BYTEA,
    slot        BIGINT NOT NULL DEFAULT 0,
    finalized   BOOLEAN NOT NULL DEFAULT FALSE,
    PRIMARY KEY (election, number)
);
CREATE INDEX solana_steps_pending ON solana_steps (election, number) WHERE NOT finalized;
CREATE INDEX solana_steps_by_entry ON solana_steps (election, entry, number) WHERE entry > 0;
CREATE INDEX solana_steps_by_size ON solana_steps (election, log_size) WHERE log_size > 0;
