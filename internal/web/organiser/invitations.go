package organiser

func (p *pages) invitationRoutes() {}
