package web

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"
)

var contentTypes = map[string]string{
	".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml", ".wasm": "application/wasm",
}

// An asset is a static file. Each form of it is made when first asked for.
type asset struct {
	plain, compressed func() []byte
	version           func() string
}

func versionOf(data []byte) func() string {
	return sync.OnceValue(func() string { return fmt.Sprintf("%x", sha256.Sum256(data))[:24] })
}

func plainAsset(data []byte) *asset {
	return &asset{version: versionOf(data), plain: func() []byte { return data }, compressed: sync.OnceValue(func() []byte {
		var buf bytes.Buffer
		w, _ := gzip.NewWriterLevel(&buf, gzip.BestCompression)
		_, _ = w.Write(data)
		_ = w.Close()
		return buf.Bytes()
	})}
}

func compressedAsset(data []byte) *asset {
	return &asset{version: versionOf(data), compressed: func() []byte { return data }, plain: sync.OnceValue(func() []byte {
		r, _ := gzip.NewReader(bytes.NewReader(data))
		plain, _ := io.ReadAll(r)
		return plain
	})}
}

// serveAsset lets browsers keep a file, and has them ask whether it is current.
func (s *Site) serveAsset(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("name")
	a := s.assets[name]
	if a == nil {
		return ErrNoPage
	}
	h, content, version := w.Header(), a.plain, a.version()
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		h.Set("Content-Encoding", "gzip")
		content, version = a.compressed, version+"-gzip"
	}
	h.Set("Content-Type", contentTypes[path.Ext(name)])
	h.Set("Cache-Control", "no-cache")
	h.Set("Vary", "Accept-Encoding")
	h.Set("ETag", `"`+version+`"`)
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content()))
	return nil
}
