//go:build js

// Command booth is a WebAssembly module for the pages.
package main

import "narad/internal/jsbridge"

func main() { jsbridge.Serve(nil) }
