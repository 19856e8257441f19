package server

import (
	"maps"
	"slices"
)

// Routes returns the pattern of every route.
func (s *Server) Routes() []string { return slices.Sorted(maps.Keys(s.router.routes)) }

// RuledRoutes returns the patterns that have a limit of their own.
func (s *Server) RuledRoutes() []string { return slices.Sorted(maps.Keys(s.newLimits().rules)) }
