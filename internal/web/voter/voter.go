// Package voter holds pages.
package voter

import "narad/internal/web"

// Routes adds the pages to site.
func Routes(site *web.Site) {}
