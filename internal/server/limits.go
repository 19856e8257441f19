package server

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	"narad/api"
	"narad/internal/transport/guard"
	"narad/internal/transport/httpapi"
)

const (
	// DefaultRequestRate has room for 30,000 voters behind one address who each load
	// some 25 files within six minutes. A minute's worth is allowed at once.
	DefaultRequestRate = 2000
	// DefaultBodyMemory is the default of Config.BodyMemory.
	DefaultBodyMemory = 256 << 20
	// MinBodyMemory is the least of which one client's half holds the largest request.
	MinBodyMemory = 64 << 20

	maxHeader   = 64 << 10
	idleTimeout = 2 * time.Minute
	// patience is how long a client may take over each guard.Stride.
	patience      = time.Minute
	headerTimeout = 20 * time.Second
)

const electionAPI = api.Prefix + "/elections/{reference}"

// costly lists the work that a stranger can ask for and that takes much time or
// memory. Casts are bounded by their own queue.
var costly = []struct {
	name             string
	running, waiting int
	maxBody          int64
	routes           []string
}{
	{"records", 32, 0, 0, []string{"GET " + electionAPI + "/record"}},
	{"log", 16, 240, 0, []string{
		"GET " + electionAPI + "/entries", "GET " + electionAPI + "/consistency", "GET " + electionAPI + "/answers", "GET /e/{reference}/log",
		"GET /e/{reference}/answers.csv", "GET /e/{reference}/answers.toml", "GET /e/{reference}/answers.blt",
	}},
	{"receipts", 64, 960, 0, []string{
		"GET " + electionAPI + "/ballots/{tracker}", "GET /e/{reference}/ballot", "GET /e/{reference}/receipt", "GET /e/{reference}/transaction",
	}},
	{"signed", 4, 60, 4 << 20, []string{
		"POST " + electionAPI + "/ceremony/join", "POST " + electionAPI + "/ceremony/messages", "POST " + electionAPI + "/partials", "POST " + electionAPI + "/roll-changes",
	}},
	{"bundles", 16, 48, 4 << 20, []string{"POST " + electionAPI + "/bundles", "POST " + electionAPI + "/bundles/pieces"}},
	{"sign-ins", 64, 960, 0, []string{"GET /e/{reference}/sign-in/start", "GET /login/{provider}", "GET /sign-in/{provider}/callback"}},
	{"passwords", 4, 60, 64 << 10, []string{"POST /login", "POST /setup", "POST /reset", "POST /join", "POST /account/password"}},
}

// rollUpload reads only from an election's organiser, and large uploads take turns.
const rollUpload = "POST /manage/{reference}/voters/import"

type limits struct {
	guard.Guard
	rules map[string]guard.Rule  // by route
	gates map[string]*guard.Gate // by name
}

func (s *Server) newLimits() *limits {
	l := &limits{
		Guard: guard.Guard{Bodies: guard.NewPool(cmp.Or(s.config.BodyMemory, DefaultBodyMemory)), Patience: patience, Refuse: s.refuse},
		rules: map[string]guard.Rule{rollUpload: {OwnMemory: true}}, gates: map[string]*guard.Gate{},
	}
	if s.config.RequestRate > 0 {
		l.Rate = guard.NewRate(s.config.RequestRate)
	}
	for _, work := range costly {
		l.gates[work.name] = guard.NewGate(work.running, work.waiting)
		for _, route := range work.routes {
			l.rules[route] = guard.Rule{Gate: l.gates[work.name], MaxBody: work.maxBody}
		}
	}
	return l
}

func (s *Server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	if s.site == nil || strings.HasPrefix(r.URL.Path, api.Prefix+"/") {
		httpapi.Refuse(w, s.config.Log, err)
	} else {
		s.site.Fail(w, r, err)
	}
}
