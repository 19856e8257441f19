package signin

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"

	"narad/election"
	"narad/internal/transport"
)

// Config is what the operator says of one provider.
type Config struct {
	// Name is how elections and the redirect address name it, and Label how voters know it.
	Name, Label string
	// Issuer is the OpenID Connect issuer or, with GitHub set, the address of a GitHub site.
	Issuer string
	GitHub bool

	ClientID, Secret string
	// Scopes are asked for besides the usual ones.
	Scopes []string
	// GroupsClaim lists an account's groups. VerifiedClaim is true if its address is verified.
	GroupsClaim, VerifiedClaim string
	// Organisers says who may sign in as one: each is an address, @DOMAIN or group:NAME.
	Organisers []string
}

const gitHubSite = "https://github.com"

var googleIssuer = "https://accounts.google.com"

var rulePattern = regexp.MustCompile(`^(group:.+|[^@\s]*@[^@\s]+)$`)

// ParseConfigs reads the values of the flag --sign-in. Semicolons or line breaks part
// providers, and commas their KEY=VALUE pairs. Its errors repeat no value, which may be
// a misplaced secret.
func ParseConfigs(values []string) (configs []Config, err error) {
	for text := range strings.FieldsFuncSeq(strings.Join(values, ";"), func(r rune) bool { return r == ';' || r == '\n' }) {
		if strings.TrimSpace(text) == "" {
			continue
		}
		c, err := parseConfig(text)
		if err == nil && slices.ContainsFunc(configs, func(other Config) bool { return other.Name == c.Name }) {
			err = errors.New("an earlier one has its name; give each a name of its own")
		}
		if err != nil {
			return nil, fmt.Errorf("provider %d: %w", len(configs)+1, err)
		}
		configs = append(configs, c)
	}
	return configs, nil
}

func parseConfig(text string) (c Config, err error) {
	var kind, secretFile string
	single := map[string]*string{
		"name": &c.Name, "label": &c.Label, "type": &kind, "issuer": &c.Issuer, "client-id": &c.ClientID,
		"secret-file": &secretFile, "groups-claim": &c.GroupsClaim, "verified-claim": &c.VerifiedClaim,
	}
	lists := map[string]*[]string{"scope": &c.Scopes, "organisers": &c.Organisers}
	for i, pair := range strings.Split(text, ",") {
		key, value, _ := strings.Cut(pair, "=")
		switch key, value = strings.TrimSpace(key), strings.TrimSpace(value); {
		case single[key] != nil && *single[key] == "":
			*single[key] = value
		case lists[key] != nil:
			*lists[key] = append(*lists[key], value)
		default:
			return c, fmt.Errorf("setting %d is unknown or repeated; write KEY=VALUE with the keys name, label, type, issuer, client-id, secret-file, scope, groups-claim, verified-claim and organisers", i+1)
		}
	}
	if c.GitHub = kind == "github"; c.GitHub {
		c.Issuer, c.Label = strings.TrimRight(cmp.Or(c.Issuer, gitHubSite), "/"), cmp.Or(c.Label, "GitHub")
	}
	switch {
	case !election.IsProviderName(c.Name):
		return c, errors.New("it needs a name of lower-case letters, digits and hyphens, such as name=university")
	case kind != "" && kind != "oidc" && !c.GitHub:
		return c, errors.New("its type is unknown; write type=github, or leave it out for OpenID Connect")
	case !protected(c.Issuer):
		return c, errors.New("it needs an issuer that starts with https://, such as issuer=" + googleIssuer)
	case c.ClientID == "" || secretFile == "":
		return c, errors.New("it needs client-id=ID and secret-file=FILE, from the provider's registration of this server")
	case slices.ContainsFunc(c.Organisers, func(rule string) bool { return !rulePattern.MatchString(rule) }):
		return c, errors.New("organisers takes an address, @DOMAIN or group:NAME; repeat the key for several")
	}
	secret, err := os.ReadFile(secretFile)
	if c.Secret = strings.TrimSpace(string(secret)); c.Secret == "" {
		return c, fmt.Errorf("its secret-file gives no secret (%w); name a file that holds the client secret", cmp.Or(errors.Unwrap(err), errors.New("it is empty")))
	}
	return c, nil
}

// protected reports whether nobody on the network can read what is sent to an address.
func protected(address string) bool {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.User != nil {
		return false
	}
	host := u.Hostname()
	if ip, err := netip.ParseAddr(host); err == nil {
		host = ip.WithZone("").String() // as in [::1%25lo]
	}
	return u.Scheme == "https" || u.Scheme == "http" && transport.IsLoopback(host)
}
