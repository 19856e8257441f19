package server

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
)

// A certificate follows its two files. Reading them costs far less than a handshake.
type certificate struct {
	certFile, keyFile string
	log               *slog.Logger

	mu        sync.Mutex
	cert, key []byte // as last read, whether usable or not
	current   *tls.Certificate
}

func loadCertificate(config Config) (*certificate, error) {
	if config.TLSCert == "" || config.TLSKey == "" {
		return nil, errors.New("TLS needs a certificate and its key; give both --tls-cert and --tls-key")
	}
	c := &certificate{certFile: config.TLSCert, keyFile: config.TLSKey, log: config.Log}
	if err := c.reload(); err != nil {
		return nil, fmt.Errorf("the TLS files are unusable (%w); --tls-cert and --tls-key must name a PEM certificate chain and its key", err)
	}
	return c, nil
}

// reload reports a bad pair of files once.
func (c *certificate) reload() error {
	cert, certErr := os.ReadFile(c.certFile)
	key, keyErr := os.ReadFile(c.keyFile)
	if c.current != nil && bytes.Equal(cert, c.cert) && bytes.Equal(key, c.key) {
		return nil
	}
	c.cert, c.key = cert, key
	if err := errors.Join(certErr, keyErr); err != nil {
		return err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err == nil {
		c.current = &pair
	}
	return err
}

func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.reload(); err != nil {
		c.log.Warn("the TLS files changed and are unusable, so the earlier certificate stays in use", "error", err)
	}
	return c.current, nil
}
