// Package media makes organisers' images and PDFs fit to be served to voters.
package media

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"

	"golang.org/x/image/draw"
	_ "golang.org/x/image/webp" // read, and never written
)

// Limits on what is taken, and the longest side of an image that is served.
const (
	MaxBytes  = 10 << 20
	MaxPixels = 25_000_000
	Side      = 480
)

// maxLength bounds an image's longer side, for which scaling takes memory however thin it is.
const maxLength = 30_000

// PDF is the media type of a document.
const PDF = "application/pdf"

const pdfStart = "%PDF-"

// A File is ready to be served.
type File struct {
	Type string
	Data []byte
}

var errUnreadable = errors.New("the file is damaged, or is not a JPEG, PNG, WebP or PDF; save it as one of those")

// decoding lets one image at a time be unpacked, since a large one takes 200 MB.
var decoding = make(chan struct{}, 1)

// Clean returns a PDF as it is. An image is scaled down, turned upright and encoded
// anew, so that nothing but its pixels is left.
func Clean(data []byte) (File, error) {
	if len(data) > MaxBytes {
		return File{}, fmt.Errorf("the file is over %d MiB; save a smaller copy", MaxBytes>>20)
	}
	if bytes.HasPrefix(data, []byte(pdfStart)) {
		return File{PDF, data}, nil
	}
	size, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil || size.Width < 1 || size.Height < 1 {
		return File{}, errUnreadable
	}
	if size.Width > MaxPixels/size.Height {
		return File{}, fmt.Errorf("the image has %d × %d pixels; scale it down to %d megapixels or fewer", size.Width, size.Height, MaxPixels/1_000_000)
	}
	if max(size.Width, size.Height) > maxLength {
		return File{}, fmt.Errorf("the image has %d × %d pixels; crop it to %d or fewer on its longer side", size.Width, size.Height, maxLength)
	}
	decoding <- struct{}{}
	defer func() { <-decoding }()
	whole, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return File{}, errUnreadable
	}
	longest := max(size.Width, size.Height, Side)
	small := image.NewRGBA(image.Rect(0, 0, max(1, size.Width*Side/longest), max(1, size.Height*Side/longest)))
	draw.BiLinear.Scale(small, small.Rect, whole, whole.Bounds(), draw.Src, nil)
	small = upright(small, orientation(data))

	var out bytes.Buffer
	if format == "png" || !small.Opaque() {
		err = png.Encode(&out, small)
		return File{"image/png", out.Bytes()}, err
	}
	err = jpeg.Encode(&out, small, &jpeg.Options{Quality: 85})
	return File{"image/jpeg", out.Bytes()}, err
}

// orientation returns the Exif orientation that a camera wrote, from 1 (upright) to 8.
func orientation(data []byte) int {
	_, tiff, _ := bytes.Cut(data, []byte("Exif\x00\x00"))
	if len(tiff) < 8 {
		return 1
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	start := uint64(order.Uint32(tiff[4:]))
	if start+2 > uint64(len(tiff)) {
		return 1
	}
	const tag, entrySize = 0x0112, 12
	for n, entries := order.Uint16(tiff[start:]), tiff[start+2:]; n > 0 && len(entries) >= entrySize; n, entries = n-1, entries[entrySize:] {
		if value := int(order.Uint16(entries[8:])); order.Uint16(entries) == tag && value >= 1 && value <= 8 {
			return value
		}
	}
	return 1
}

func upright(in *image.RGBA, orientation int) *image.RGBA {
	w, h := in.Rect.Dx(), in.Rect.Dy()
	out := image.NewRGBA(in.Rect)
	if orientation > 4 {
		out = image.NewRGBA(image.Rect(0, 0, h, w))
	}
	for y := range h {
		for x := range w {
			right, below := w-1-x, h-1-y
			to := [8][2]int{{x, y}, {right, y}, {right, below}, {x, below}, {y, x}, {below, x}, {below, right}, {y, right}}[orientation-1]
			out.SetRGBA(to[0], to[1], in.RGBAAt(x, y))
		}
	}
	return out
}

// Headers returns the headers with which a file is served. A PDF is a download, and
// nothing can run as the site.
func (f File) Headers() map[string]string {
	headers := map[string]string{"Content-Type": f.Type, "Content-Security-Policy": "default-src 'none'; sandbox", "X-Content-Type-Options": "nosniff"}
	if f.Type == PDF {
		headers["Content-Disposition"] = `attachment; filename="document.pdf"`
	}
	return headers
}

// Check says why data cannot serve as a PDF or, if pdf is false, as an image.
func Check(data []byte, pdf bool) error {
	if err := CheckSort(data, pdf); err != nil {
		return err
	}
	_, err := Clean(data)
	return err
}

// CheckSort is the quick part of Check: it only tells PDFs from other files.
func CheckSort(data []byte, pdf bool) error {
	switch is := bytes.HasPrefix(data, []byte(pdfStart)); {
	case pdf && !is:
		return errors.New("the file is not a PDF; save it as one")
	case is && !pdf:
		return errors.New("the file is a PDF; choose a JPEG, PNG or WebP image")
	}
	return nil
}
