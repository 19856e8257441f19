package httpapi

import (
	"net/http"
	"net/netip"
)

// Client names the computer that a request comes from: its IPv4 address, or its
// IPv6 network, all of which one computer can hold.
func Client(r *http.Request) string {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	if err != nil {
		return r.RemoteAddr
	}
	if addr := peer.Addr().Unmap(); addr.Is4() {
		return addr.String()
	}
	network, _ := peer.Addr().Prefix(64)
	return network.String()
}
