// Package transport holds what servers and callers ask of an address. Its subpackages
// hold the HTTP plumbing and its limits.
package transport

import "net"

// IsLoopback reports whether a URL's host name is this machine, so that what is sent
// there crosses no network. It looks no name up.
func IsLoopback(hostname string) bool {
	return hostname == "localhost" || net.ParseIP(hostname).IsLoopback()
}
