// Package public holds pages.
package public

import "narad/internal/web"

// Routes adds the pages to site.
func Routes(site *web.Site) {}
