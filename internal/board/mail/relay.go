package mail

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/mail"
	"net/url"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"narad/internal/transport"
)

const (
	serverTimeout = time.Minute // for connecting and signing in
	idleTimeout   = 10 * time.Second
	shutdownGrace = 3 * time.Second // for the message that is being sent
)

// A relay is the connection to the mail server, made when needed and kept while
// in use. It is not safe for concurrent use.
type relay struct {
	from        *mail.Address
	client      *gomail.Client
	tls         *tls.Config
	implicitTLS bool
	tokens      *tokenAuth // nil without OAuth
	provider    provider
	waits       [stepEnd + 1]time.Duration

	socket   net.Conn
	session  *smtp.Client
	lastUsed time.Time
}

// badURL never repeats the URL, which may hold a password.
func badURL(fault string) error {
	return errors.New("the --smtp URL " + fault + "; write smtps://USER:PASSWORD@HOST or smtp://USER:PASSWORD@HOST:587, percent-encoding any of @ : / ? # % in the user or password")
}

func newRelay(config Config) (*relay, error) {
	u, err := url.Parse(config.SMTP)
	if err != nil || u.Scheme != "smtp" && u.Scheme != "smtps" || u.Hostname() == "" || strings.Trim(u.Path, "/") != "" || u.Fragment != "" {
		return nil, badURL("cannot be read")
	}
	r := &relay{implicitTLS: u.Scheme == "smtps", tls: &tls.Config{ServerName: u.Hostname(), MinVersion: tls.VersionTLS12}}
	if r.from, err = mail.ParseAddress(config.From); err != nil {
		return nil, errors.New(`--smtp needs the address that mail comes from; give one such as --mail-from "Elections <vote@example.org>"`)
	}
	r.from.Address, r.provider, r.waits = asciiDomain(r.from.Address), providerOf(u), rfcWaits
	port, policy := 587, gomail.TLSMandatory
	loopback := transport.IsLoopback(u.Hostname())
	switch {
	case u.RawQuery == "" && r.implicitTLS:
		port, policy = 465, gomail.NoTLS // dial does it
	case u.RawQuery == "" && loopback:
		policy = gomail.NoTLS
	case u.RawQuery == "":
	case r.implicitTLS || u.RawQuery != "starttls=on" && u.RawQuery != "starttls=off":
		return nil, badURL("has an unknown option: only smtp:// takes one, ?starttls=on or ?starttls=off")
	case u.RawQuery == "starttls=off":
		if policy = gomail.NoTLS; u.User != nil && !loopback {
			return nil, errors.New("the --smtp URL would send its password unencrypted; remove ?starttls=off, or the user and password")
		}
	}
	if u.Port() != "" {
		if port, err = strconv.Atoi(u.Port()); err != nil || port < 1 || port > 65535 {
			return nil, badURL("has an impossible port")
		}
	}
	address := net.JoinHostPort(u.Hostname(), strconv.Itoa(port))
	options := []gomail.Option{
		gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(r.tls), gomail.WithTimeout(serverTimeout), gomail.WithoutNoop(),
		gomail.WithDialContextFunc(func(ctx context.Context, _, _ string) (net.Conn, error) { return r.dial(ctx, address) }),
	}
	if config.OAuth != (OAuth{}) {
		if r.tokens, err = newTokenAuth(config.OAuth, u); err != nil {
			return nil, err
		}
		options = append(options, gomail.WithSMTPAuthCustom(r.tokens))
	} else if u.User != nil {
		password, _ := u.User.Password()
		options = append(options, gomail.WithUsername(u.User.Username()), gomail.WithPassword(password),
			gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin))
	}
	if r.client, err = gomail.NewClient(u.Hostname(), options...); err != nil {
		return nil, badURL("cannot be used")
	}
	return r, nil
}

// running is the key under which dial finds the mailer's context: go-mail hands it
// one that ends with the greeting.
type running struct{}

// A watchedConn closes soon after the mailer stops, so that a silent server cannot
// hold up a shutdown.
type watchedConn struct {
	net.Conn
	unwatch func() bool
}

func (c watchedConn) Close() error {
	c.unwatch()
	return c.Conn.Close()
}

func (r *relay) dial(ctx context.Context, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	r.socket = watchedConn{conn, context.AfterFunc(ctx.Value(running{}).(context.Context), func() {
		time.AfterFunc(shutdownGrace, func() { _ = conn.Close() })
	})}
	if r.implicitTLS {
		return tls.Client(r.socket, r.tls), nil
	}
	return r.socket, nil
}

func (r *relay) hangUp() {
	if r.session != nil {
		_ = r.socket.SetDeadline(time.Now().Add(time.Second))
		_ = r.session.Quit()
	}
	if r.socket != nil {
		_ = r.socket.Close()
	}
	r.socket, r.session = nil, nil
}

func (r *relay) hangUpIfIdle() {
	if time.Since(r.lastUsed) > idleTimeout {
		r.hangUp()
	}
}

// connect makes sure that there is a session.
func (r *relay) connect(ctx context.Context) (err error) {
	if r.session != nil {
		return nil
	}
	if r.tokens != nil {
		if err := r.tokens.refresh(ctx); err != nil {
			return err
		}
	}
	if r.session, err = r.client.DialToSMTPClientWithContext(context.WithValue(ctx, running{}, ctx)); err != nil {
		if r.hangUp(); r.tokens != nil {
			r.tokens.token = nil // it may have been revoked
		}
	}
	return err
}
