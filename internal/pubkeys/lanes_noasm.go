//go:build !amd64 || purego

package pubkeys

func multiplier() multiply { return multiplyEach }
