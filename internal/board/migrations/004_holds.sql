-- +goose Up
-- The elections whose log may have gone back in time.
CREATE TABLE holds (
    election  TEXT PRIMARY KEY,
    witnessed BIGINT NOT NULL, -- the size that the collector has heard of
    lifted    BOOLEAN NOT NULL -- by the operator, whose word then overrides the collector's
);
