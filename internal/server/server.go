// Package server puts a board and a collector together from their settings, and
// serves them.
package server

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"narad/internal/account"
	"narad/internal/board"
	"narad/internal/boardapi"
	"narad/internal/collector"
	"narad/internal/collectorapi"
	"narad/internal/database"
	"narad/internal/mail"
	"narad/internal/safefile"
	"narad/internal/solana/outbox"
	"narad/internal/web"
	"narad/internal/web/organiser"
	"narad/internal/web/public"
	"narad/internal/web/voter"
)

// Names in a data folder.
const (
	collectorKeys = "collector-keys"
	// CollectorTokenFile holds the token that a collector asks of its board.
	CollectorTokenFile = "collector.token"
)

// Config holds the settings of a server.
type Config struct {
	Listen string
	Data   string // folder
	// Database is a PostgreSQL URL, or "" for SQLite files in Data.
	Database string
	// URL is the board's public address. The default is made from Listen.
	URL string
	// Collector is the address of a collector that runs apart, and CollectorToken
	// its token. A collector with no token set keeps one in its data folder.
	Collector, CollectorToken string

	Mail   mail.Config
	Solana outbox.Config

	Log *slog.Logger     // nil to discard
	Now func() time.Time // nil for the real clock
}

// A Server is a running board or collector.
type Server struct {
	// URL is the address at which it is reached.
	URL string
	// Board and Accounts are nil in a collector.
	Board    *board.Board
	Accounts *account.Accounts

	config    Config
	listener  net.Listener
	http      *http.Server
	databases []*database.DB
	ctx       context.Context // of background work
	stop      context.CancelFunc
	running   sync.WaitGroup
	failed    chan error
}

// StartBoard starts a board, and a collector with it unless config names one.
func StartBoard(ctx context.Context, config Config) (*Server, error) {
	return start(ctx, config, (*Server).addBoard)
}

// StartCollector starts a collector alone.
func StartCollector(ctx context.Context, config Config) (*Server, error) {
	return start(ctx, config, func(s *Server, mux *http.ServeMux) error {
		token, err := s.collectorToken()
		if err != nil {
			return err
		}
		return s.addCollector(mux, token)
	})
}

func start(ctx context.Context, config Config, add func(*Server, *http.ServeMux) error) (s *Server, err error) {
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	if config.Now == nil {
		config.Now = time.Now
	}
	s = &Server{config: config, URL: strings.TrimRight(config.URL, "/"), failed: make(chan error, 1)}
	if s.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", config.Listen); err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	if s.URL == "" {
		s.URL = localURL(s.listener.Addr().(*net.TCPAddr))
	}
	s.ctx, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	mux := http.NewServeMux()
	s.http = &http.Server{
		Handler: web.Secure(mux, strings.HasPrefix(s.URL, "https:")), ReadHeaderTimeout: 20 * time.Second, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(config.Log.Handler(), slog.LevelWarn),
	}
	if err := add(s, mux); err != nil {
		return nil, errors.Join(err, s.listener.Close(), s.Close())
	}
	s.running.Go(func() { s.failed <- s.http.Serve(s.listener) })
	return s, nil
}

func localURL(addr *net.TCPAddr) string {
	if addr.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d", addr.Port)
	}
	return "http://" + addr.String()
}

func (s *Server) open(role Role) (*database.DB, error) {
	db, err := s.config.OpenDatabase(s.ctx, role)
	if err == nil {
		s.databases = append(s.databases, db)
	}
	return db, err
}

func (s *Server) collectorToken() (string, error) {
	if s.config.CollectorToken != "" {
		return s.config.CollectorToken, nil
	}
	path := filepath.Join(s.config.Data, CollectorTokenFile)
	if err := os.MkdirAll(s.config.Data, 0o700); err != nil {
		return "", err
	}
	if err := safefile.Create(path, []byte(rand.Text()+"\n")); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	token, err := os.ReadFile(path)
	return strings.TrimSpace(string(token)), err
}

func (s *Server) addCollector(mux *http.ServeMux, token string) error {
	db, err := s.open(CollectorRole)
	if err != nil {
		return err
	}
	c, err := collector.New(db, s.config.KeyDir(), s.config.Now)
	if err == nil {
		c.Routes(mux, token, s.config.Log)
	}
	return err
}

// dialCollector returns the client of the collector, which runs in this process
// unless the settings name another. Both speak the same API.
func (s *Server) dialCollector() (*collectorapi.Client, error) {
	if s.config.Collector != "" {
		if s.config.CollectorToken == "" {
			return nil, fmt.Errorf("the collector needs its token; put the content of its %s file in NARAD_COLLECTOR_TOKEN", CollectorTokenFile)
		}
		return collectorapi.New(s.config.Collector, s.config.CollectorToken, nil), nil
	}
	mux, token := http.NewServeMux(), rand.Text()
	return collectorapi.New("http://collector", token, &http.Client{Transport: inProcess{mux}}), s.addCollector(mux, token)
}

// settleEvery is how often the board looks for deadlines and unfinished work.
const settleEvery = time.Second

func (s *Server) addBoard(mux *http.ServeMux) error {
	client, err := s.dialCollector()
	if err != nil {
		return err
	}
	db, err := s.open(BoardRole)
	if err != nil {
		return err
	}
	s.Accounts = account.New(db, s.config.Now)
	s.Board = board.New(board.Config{DB: db, Collector: client, SharedHost: s.config.Collector == "", URL: s.URL, Log: s.config.Log, Now: s.config.Now})
	chain, err := outbox.New(s.Board, s.config.Solana)
	if err != nil {
		return err
	}
	s.Board.Chain = chain
	boardapi.Routes(mux, s.Board, s.Accounts, s.config.Log)
	mailer, err := mail.New(s.ctx, s.Board, s.config.Mail)
	if err != nil {
		return err
	}
	site := web.New(mux, s.Board, s.config.Log)
	voter.Routes(site)
	public.Routes(site)
	organiser.Routes(site, s.Accounts, mailer)
	s.running.Go(func() { s.Board.Run(s.ctx, settleEvery) })
	s.running.Go(func() { mailer.Run(s.ctx) })
	s.running.Go(func() { chain.Run(s.ctx) })
	return nil
}

// Wait serves until ctx ends or the listener fails, and then closes the server.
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

// Close lets running requests finish, and closes the databases.
func (s *Server) Close() (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		err = s.http.Close()
	}
	s.stop()
	s.running.Wait()
	for _, db := range s.databases {
		err = errors.Join(err, db.Close())
	}
	return err
}
