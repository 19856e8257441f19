//go:build js

// Command checker is a WebAssembly module for the pages.
package main

import "narad/internal/jsbridge"

func main() { jsbridge.Serve(nil) }
