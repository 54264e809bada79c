# One image for each program. From the repository's root:
#   docker build -f deploy/docker/Dockerfile --target planner -t restow-planner .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ENV DOTNET_CLI_TELEMETRY_OPTOUT=1
WORKDIR /source
COPY . .
RUN deploy/docker/publish /out

FROM mcr.microsoft.com/dotnet/aspnet:10.0 AS runtime
COPY deploy/docker/ready /usr/local/bin/ready
# A new volume takes this folder's owner.
RUN install -d -o 1654 -g 1654 /shared
# The base image's own unprivileged user, by number so that Kubernetes can check it.
USER 1654
WORKDIR /app
ENV RESTOW_URLS=http://0.0.0.0:8080
EXPOSE 8080

FROM runtime AS gateway
COPY --from=build /out/gateway .
ENTRYPOINT ["/app/Restow.Gateway"]

FROM runtime AS planner
COPY --from=build /out/planner .
ENTRYPOINT ["/app/Restow.Planner"]

FROM runtime AS executor
COPY --from=build /out/executor .
ENTRYPOINT ["/app/Restow.Executor"]

FROM runtime AS agent
COPY --from=build /out/agent .
ENTRYPOINT ["/app/Restow.Agent"]

FROM runtime AS cli
COPY --from=build /out/cli .
ENTRYPOINT ["/app/restow"]
