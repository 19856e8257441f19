package organiser

func (p *pages) voterRoutes() {}
