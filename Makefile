VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD    = CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=$(VERSION)"
PLATFORMS = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
FUZZTIME ?= 30s

.PHONY: build test lint bench fuzz dist

build:
	$(BUILD) -o bin/ ./cmd/uesim

test:
	go test ./...

# The linter has a module of its own, so that it stays out of users' dependencies.
bin/golangci-lint: tools/lint/go.mod tools/lint/go.sum
	go -C tools/lint build -o ../../bin/ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

lint: bin/golangci-lint
	bin/golangci-lint run ./...
	cd bench && ../bin/golangci-lint run ./...

# One package at a time, so that the benchmarks do not compete for the cores.
bench:
	go test -p 1 -run '^$$' -bench . -benchmem ./... | grep -v 'no test files'
	go -C bench test -run '^$$' -bench . -benchmem ./...

fuzz:
	@set -e; for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "== $$package $$target"; \
			go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 50x $$package; \
		done; \
	done

dist:
	rm -rf dist
	go run ./tools/dist -version $(VERSION) $(PLATFORMS)
