package mail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"

	"github.com/wneessen/go-mail/smtp"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"narad/internal/transport"
)

// OAuth holds what signs in to the mail server with XOAUTH2, in place of a password.
type OAuth struct {
	ClientID, ClientSecret string
	// RefreshToken is a user's. Without one the client signs in as itself, as Microsoft 365 allows.
	RefreshToken string
	// TokenURL is where tokens come from. Gmail's is known.
	TokenURL string
}

const microsoftScope = "https://outlook.office365.com/.default"

// A tokenAuth is the XOAUTH2 mechanism, with access tokens that are fetched as they run out.
type tokenAuth struct {
	OAuth
	user  string
	token *oauth2.Token
	smtp.Auth
}

func newTokenAuth(o OAuth, server *url.URL) (*tokenAuth, error) {
	o.TokenURL = cmp.Or(o.TokenURL, providerOf(server).tokenURL)
	u, err := url.Parse(o.TokenURL)
	_, hasPassword := server.User.Password()
	switch {
	case server.User.Username() == "" || hasPassword:
		return nil, errors.New("with --smtp-client-id, the --smtp URL names the mailbox and no password, as in smtp://vote%40example.org@HOST")
	case o.ClientID == "" || o.ClientSecret+o.RefreshToken == "":
		return nil, errors.New("signing in to the mail server with tokens needs --smtp-client-id, and --smtp-client-secret or --smtp-refresh-token")
	case err != nil || u.Host == "" || u.Scheme != "https" && (u.Scheme != "http" || !transport.IsLoopback(u.Hostname())):
		return nil, errors.New("--smtp-token-url must be the provider's https:// address for tokens, such as https://login.microsoftonline.com/TENANT/oauth2/v2.0/token")
	}
	return &tokenAuth{OAuth: o, user: server.User.Username()}, nil
}

// A tokenError says why there is no access token. Of the provider's answer it has only the code.
type tokenError string

func (e tokenError) Error() string { return string(e) }

var errorCode = regexp.MustCompile(`^[a-z_]{1,40}$`)

// refresh readies the mechanism for a connection.
func (a *tokenAuth) refresh(ctx context.Context) (err error) {
	if a.token.Valid() {
		return nil
	}
	ctx = context.WithValue(ctx, oauth2.HTTPClient, &http.Client{Timeout: serverTimeout})
	if a.RefreshToken == "" {
		a.token, err = (&clientcredentials.Config{
			ClientID: a.ClientID, ClientSecret: a.ClientSecret, TokenURL: a.TokenURL, Scopes: []string{microsoftScope}, AuthStyle: oauth2.AuthStyleInParams,
		}).Token(ctx)
	} else {
		config := oauth2.Config{ClientID: a.ClientID, ClientSecret: a.ClientSecret, Endpoint: oauth2.Endpoint{TokenURL: a.TokenURL, AuthStyle: oauth2.AuthStyleInParams}}
		if a.token, err = config.TokenSource(ctx, &oauth2.Token{RefreshToken: a.RefreshToken}).Token(); err == nil {
			a.RefreshToken = a.token.RefreshToken // the provider may have sent a new one
		}
	}
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return tokenError(fmt.Sprintf("The mail provider gave no token to sign in with (%s); check the client's id, secret and refresh token.",
			cmp.Or(errorCode.FindString(refusal.ErrorCode), fmt.Sprint(refusal.Response.StatusCode))))
	} else if err != nil {
		return tokenError("The mail provider's address for tokens cannot be reached.")
	}
	a.Auth = smtp.XOAuth2Auth(a.user, a.token.AccessToken)
	return nil
}
