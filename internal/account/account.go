// Package account keeps organisers' accounts and authenticates them.
package account

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"embed"
	"strings"
	"time"

	"narad/internal/database"
	"narad/internal/httpapi"
	"narad/internal/roll"
)

//go:embed migrations
var migrations embed.FS

// Schema holds the accounts' tables.
var Schema = database.Schema{Name: "account", Migrations: migrations}

// An Account is an organiser.
type Account struct {
	ID, Email string
}

// Accounts are the accounts in a database.
type Accounts struct {
	db  *database.DB
	now func() time.Time
}

// New returns the accounts in db, which must have Schema.
func New(db *database.DB, now func() time.Time) *Accounts { return &Accounts{db, now} }

// Ensure returns the account with an address, and creates it if there is none.
func (a *Accounts) Ensure(ctx context.Context, email string) (Account, error) {
	account := Account{Email: strings.ToLower(strings.TrimSpace(email))}
	if account.Email == "" || (roll.Voter{Email: account.Email, Weight: 1}).Check() != nil {
		return account, httpapi.Invalid("%q is not an e-mail address; give one such as secretary@example.org", email)
	}
	err := a.db.Update(ctx, func(q database.Querier) error {
		_, err := q.Get(ctx, database.Into{&account.ID}, `
			INSERT INTO accounts (id, email, created) VALUES ($1, $2, $3)
			ON CONFLICT (email) DO UPDATE SET email = excluded.email RETURNING id`, rand.Text(), account.Email, a.now().Unix())
		return err
	})
	return account, err
}

// hash is how a random secret is stored.
func hash(secret string) []byte {
	sum := sha256.Sum256([]byte(secret))
	return sum[:]
}

// NewToken returns a new API token for an account. Only its hash is kept.
func (a *Accounts) NewToken(ctx context.Context, account Account, label string) (string, error) {
	token := "narad_" + rand.Text()
	return token, a.db.Write(ctx, `INSERT INTO tokens (hash, account, label, created) VALUES ($1, $2, $3, $4)`,
		hash(token), account.ID, label, a.now().Unix())
}

// ByToken returns the account that an API token belongs to.
func (a *Accounts) ByToken(ctx context.Context, token string) (account Account, err error) {
	found, err := a.db.Get(ctx, database.Into{&account.ID, &account.Email},
		`SELECT a.id, a.email FROM tokens t JOIN accounts a ON a.id = t.account WHERE t.hash = $1`, hash(token))
	if err == nil && !found {
		err = httpapi.Unauthenticated("the organiser's token is missing or wrong; make one with `narad token create`, and put it in NARAD_TOKEN")
	}
	return account, err
}
