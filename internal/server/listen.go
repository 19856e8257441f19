package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"time"

	"narad/internal/transport"
	"narad/internal/transport/httpapi"
)

// A port is an HTTP server and its socket.
type port struct {
	http.Server
	listener net.Listener
}

func (s *Server) openPort(ctx context.Context, address, flag string) (*port, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with %s", err, flag)
	}
	return &port{listener: listener, Server: http.Server{
		ReadHeaderTimeout: headerTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeader, DisableGeneralOptionsHandler: true,
		HTTP2:    &http.HTTP2Config{WriteByteTimeout: patience},
		ErrorLog: slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),
	}}, nil
}

func (p *port) addr() *net.TCPAddr { return p.listener.Addr().(*net.TCPAddr) }

// url returns the port's address as seen from this machine.
func (p *port) url() string {
	scheme := "http"
	if p.TLSConfig != nil {
		scheme = "https"
	}
	if p.addr().IP.IsUnspecified() {
		return fmt.Sprintf("%s://localhost:%d", scheme, p.addr().Port)
	}
	return scheme + "://" + p.addr().String()
}

func (p *port) serve() error {
	if p.TLSConfig != nil {
		return p.ServeTLS(p.listener, "", "")
	}
	return p.Serve(p.listener)
}

// listen checks the network settings, and opens the sockets.
func (s *Server) listen(ctx context.Context) (err error) {
	if s.proxies, err = httpapi.ParseProxies(s.config.TrustedProxies); err != nil {
		return fmt.Errorf("--trusted-proxy: %w", err)
	}
	if s.public, err = s.openPort(ctx, s.config.Listen, "--listen"); err != nil {
		return err
	}
	if s.config.TLSCert != "" || s.config.TLSKey != "" {
		c, err := loadCertificate(s.config)
		if err != nil {
			return err
		}
		s.public.TLSConfig = &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: c.get}
	}
	if s.URL == "" {
		s.URL = s.public.url()
	}
	if s.config.MetricsListen != "" {
		if s.private, err = s.openPort(ctx, s.config.MetricsListen, "--metrics-listen"); err != nil {
			return err
		}
		s.MetricsURL = s.private.url() + "/metrics"
	}
	return nil
}

// warnings returns what is doubtful about the settings of a server at an address.
func (c Config) warnings(at net.IP, isBoard bool) (warnings []string) {
	proxied := len(c.TrustedProxies) > 0
	if !at.IsLoopback() && c.TLSCert == "" {
		warnings = append(warnings, "plain HTTP is served beyond this machine; unless only a proxy with TLS or a private network can reach it, set --tls-cert and --tls-key")
	}
	if !isBoard {
		return warnings
	}
	public, err := url.Parse(c.URL)
	switch {
	case c.URL == "":
		if !at.IsLoopback() || proxied || c.TLSCert != "" {
			warnings = append(warnings, "--url is missing, so links will hold the listening address; set it to the address that voters use, such as https://vote.example.org")
		}
	case err != nil || public.Hostname() == "" || (public.Scheme != "http" && public.Scheme != "https") || (c.URL != public.Scheme+"://"+public.Host && c.URL != public.Scheme+"://"+public.Host+"/"):
		warnings = append(warnings, "--url is malformed, so links will not work; give only a scheme and a host, such as https://vote.example.org")
	case public.Scheme == "https" && c.TLSCert == "" && !proxied:
		warnings = append(warnings, "a proxy seems to stand in front, so all clients look like one to the limits and the sign-in throttle; name it with --trusted-proxy")
	case public.Scheme == "http" && !transport.IsLoopback(public.Hostname()):
		warnings = append(warnings, "--url is plain HTTP, so anyone on the way can alter the voting booth; use https")
	}
	return warnings
}

func (s *Server) serve() {
	for _, warning := range s.config.warnings(s.public.addr().IP, s.Board != nil) {
		s.config.Log.Warn(warning)
	}
	s.healthRoutes(s.router)
	limits := s.newLimits()
	metrics := s.newMetrics(limits)
	s.public.Handler = s.front(limits, metrics)
	s.running.Go(func() { s.failed <- s.public.serve() })
	if s.private != nil {
		mux := http.NewServeMux()
		mux.Handle("GET /metrics", metrics.handler())
		s.healthRoutes(mux)
		s.private.Handler, s.private.ReadTimeout, s.private.WriteTimeout = mux, patience, patience
		s.running.Go(func() { s.failed <- s.private.serve() })
	}
}

// Wait serves until ctx ends or a listener fails, and then closes the server.
func (s *Server) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return s.Close()
	case err := <-s.failed:
		return errors.Join(err, s.Close())
	}
}

// shutdownGrace is how long requests may take to finish at shutdown.
const shutdownGrace = 15 * time.Second

// Close reports the server unready, lets running requests and queued casts finish,
// and closes the databases.
func (s *Server) Close() (err error) {
	s.stopping.Store(true)
	time.Sleep(s.config.Drain)
	ctx, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	if s.public.Shutdown(ctx) != nil {
		s.config.Log.Warn("some requests outlasted the shutdown and were cut off")
		err = s.public.Close()
	}
	if s.Board != nil {
		s.Board.FinishCasts()
	}
	return errors.Join(err, s.release())
}

// release frees what the server holds, however far it got in starting.
func (s *Server) release() (err error) {
	for _, p := range []*port{s.public, s.private} {
		if p != nil {
			_, _ = p.Close(), p.listener.Close() // the first closes the socket only if it was served
		}
	}
	if s.config.Rehearsals != nil {
		s.config.Rehearsals.Close()
	}
	s.stop()
	s.running.Wait()
	for _, db := range s.databases {
		err = errors.Join(err, db.Close())
	}
	return err
}
