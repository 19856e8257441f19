# A board, a collector and PostgreSQL on one host. Put three random values, of
# letters and digits, in a file .env beside this one: BOARD_PASSWORD,
# COLLECTOR_PASSWORD and COLLECTOR_TOKEN. Put a TLS proxy in front of port 8080, and
# its address in NARAD_URL.
name: narad

services:
  board:
    build: ..
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"]
    environment:
      NARAD_URL: ${NARAD_URL:-http://127.0.0.1:8080}
      NARAD_DATABASE: postgres://board:${BOARD_PASSWORD:?}@postgres/board
      NARAD_COLLECTOR: http://collector:8080
      NARAD_COLLECTOR_TOKEN: ${COLLECTOR_TOKEN:?}
    stop_grace_period: 1m
    depends_on:
      postgres: { condition: service_healthy }
      collector: { condition: service_started }

  collector:
    build: ..
    command: [collector, serve]
    restart: unless-stopped
    environment:
      NARAD_DATABASE: postgres://collector:${COLLECTOR_PASSWORD:?}@postgres/collector
      NARAD_COLLECTOR_TOKEN: ${COLLECTOR_TOKEN:?}
    volumes: ["collector-keys:/data"]
    stop_grace_period: 1m
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${BOARD_PASSWORD:?}${COLLECTOR_PASSWORD:?}
    configs:
      - { source: roles, target: /docker-entrypoint-initdb.d/roles.sql }
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1]
      interval: 2s
      retries: 30

configs:
  roles:
    content: |
      CREATE USER board PASSWORD '${BOARD_PASSWORD:?}';
      CREATE USER collector PASSWORD '${COLLECTOR_PASSWORD:?}';
      CREATE DATABASE board OWNER board;
      CREATE DATABASE collector OWNER collector;
      REVOKE CONNECT ON DATABASE board, collector FROM PUBLIC;

volumes:
  collector-keys:
  postgres:
