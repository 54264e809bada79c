using System.CommandLine;
using Microsoft.Extensions.Logging;
using Restow.Cli.Clusters;
using Restow.Cli.Embedded;
using Restow.Gateway;
using Restow.Hosting;
using Restow.Hosting.Settings;
using Restow.Planner.Access;

namespace Restow.Cli.Serving;

/// <summary><c>restow serve</c>: the embedded platform behind its HTTP API.</summary>
internal sealed class ServeCommand
{
    private readonly Option<bool> _allowMoves = new("--allow-moves") { Description = "Let approved plans change the clusters. Without it, Restow only observes and proposes." };
    private readonly Option<string> _urls = new("--urls") { HelpName = "URL", Description = "Where to listen.", DefaultValueFactory = _ => "http://127.0.0.1:8080" };
    private readonly Option<string> _metrics = new("--metrics") { HelpName = "URL", Description = "Where to serve /metrics for Prometheus, such as http://127.0.0.1:9090." };
    private readonly Option<string> _prices = new("--prices") { HelpName = "FILE", Description = "Your own node prices." };
    private readonly Option<string> _latency = new("--latency") { HelpName = "FILE", Description = "Latencies between regions." };
    private readonly Option<string> _catalog =
        new("--catalog") { HelpName = "FILE", Description = "The instance types that plans may buy." };
    private readonly ClusterArguments _clusters = new();
    private readonly PlatformArguments _platform = new();

    public static Command Create()
    {
        var serve = new ServeCommand();
        var command = new Command("serve", "Watch clusters and serve the HTTP API, all in this process.")
        {
            serve._allowMoves, serve._urls, serve._metrics, serve._prices, serve._latency, serve._catalog,
        };
        serve._clusters.AddTo(command);
        serve._platform.AddTo(command);
        command.SetAction(serve.RunAsync);
        return command;
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken interrupted)
    {
        var (error, allowMoves) = (arguments.InvocationConfiguration.Error, arguments.GetValue(_allowMoves));
        var urls = ServiceHost.CheckUrls(arguments.GetValue(_urls)!, "--urls");
        var metrics = arguments.GetValue(_metrics) is { } given ? ServiceHost.CheckUrls(given, "--metrics") : null;
        var options = await _platform.ReadAsync(arguments, _clusters.ChooseIfAny(arguments), allowMoves, interrupted);
        options = options with
        {
            Planner = options.Planner.WithFiles(arguments.GetValue(_prices), arguments.GetValue(_latency), arguments.GetValue(_catalog)),
            Api = new ApiOptions(urls, new AdminToken(PlatformArguments.Variables["ADMIN_TOKEN"], error))
            {
                Gateway = PlatformArguments.Variables.Read<GatewaySettings>("Gateway"),
                MetricsUrls = metrics,
                TraceCollector = PlatformArguments.Variables["OTLP_ENDPOINT"],
            },
            Customize = PlatformArguments.LogToStandardError(LogLevel.Information),
        };

        await using var platform = await EmbeddedPlatform.StartAsync(options, interrupted);
        await error.WriteLineAsync($"Serving the console and the API at {platform.Address}. Clusters: {options.Agents.Count}. Moves are {(allowMoves ? "on" : "off; --allow-moves switches them on")}.");
        await Task.Delay(Timeout.Infinite, interrupted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return CommandLine.Done;
    }
}
