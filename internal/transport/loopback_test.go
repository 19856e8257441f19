package transport

import "testing"

func TestOnlyThisMachineIsLoopback(t *testing.T) {
	for hostname, want := range map[string]bool{
		"localhost": true, "127.0.0.1": true, "127.8.9.10": true, "::1": true, "::ffff:127.0.0.1": true,
		"": false, "0.0.0.0": false, "::": false, "192.0.2.1": false, "example.org": false,
		"localhost.example.org": false, "127.0.0.1.example.org": false, "127.0.0.1%.example.org": false,
	} {
		if IsLoopback(hostname) != want {
			t.Errorf("%q: want %v", hostname, want)
		}
	}
}
