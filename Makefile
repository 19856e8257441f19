GO ?= go
# Set it to make a test that is skipped count as a failure.
STRICT ?=

.PHONY: build test lint

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o narad ./cmd/narad

# Names every test that it skips for a missing program or data set.
test:
	$(GO) test -json -timeout 20m ./... | $(GO) run ./internal/testreport $(if $(STRICT),-strict)

lint:
	$(GO) mod tidy -diff
	golangci-lint run ./...
	shellcheck .ci/run
