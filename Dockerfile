# Two images with the same content. The default target, source, builds from this folder.
# The target prebuilt pulls nothing, and takes the result of
#   CGO_ENABLED=0 GOOS=linux go build -o bin/cachenet .
# Each has a variant that ends in -server, and adds cachenet to SERVER_IMAGE, which has a real cache.
ARG GO_IMAGE=golang:1.26-alpine
ARG SERVER_IMAGE=scratch

FROM scratch AS base
USER 65532:65532
ENTRYPOINT ["/cachenet"]
HEALTHCHECK --interval=15s CMD ["/cachenet", "health"]

FROM base AS prebuilt
# The legacy builder runs this stage for every target. With go.mod, the COPY has a match without bin/.
COPY go.mod bin/cachenet* /

FROM ${SERVER_IMAGE} AS prebuilt-server
COPY go.mod bin/cachenet* /

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
ENV CGO_ENABLED=0
RUN ["go", "build", "-trimpath", "-buildvcs=false", "-o", "/cachenet", "."]

FROM ${SERVER_IMAGE} AS source-server
COPY --from=build /cachenet /cachenet

FROM base AS source
COPY --from=build /cachenet /cachenet
