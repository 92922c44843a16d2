# Build it from the repository's root: docker build -f docker/Dockerfile -t cellrig .
ARG GO_IMAGE=golang:1.26
# Any image will do, even scratch. BusyBox adds sh, ip, ping and wget.
ARG BASE_IMAGE=busybox:1.37

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY . .
ARG VERSION=
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=${VERSION}" -o /cellrig ./cmd/cellrig

FROM ${BASE_IMAGE}
COPY --from=build /cellrig /usr/local/bin/cellrig
COPY LICENSE /usr/share/doc/cellrig/LICENSE
COPY configs /usr/share/doc/cellrig/configs
HEALTHCHECK --interval=2s --timeout=6s --start-period=30s CMD ["cellrig", "health"]
ENTRYPOINT ["cellrig"]
CMD ["up"]
