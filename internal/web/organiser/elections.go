package organiser

import "narad/internal/web"

func (p *pages) electionRoutes() {
	p.signedIn("GET /{$}", func(q *request) error { return q.render("door", web.Page{}, nil, nil) })
}
