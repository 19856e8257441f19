FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w" -o /out/narad ./cmd/narad && mkdir /out/data /out/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /out/ /
USER 65532:65532
ENV NARAD_DATA=/data NARAD_LISTEN=:8080
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/narad"]
CMD ["serve"]
