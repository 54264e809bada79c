using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Restow.Agent;
using Restow.Agent.Inventory;
using Restow.Cli.Planning;
using Restow.Contracts;
using Restow.Executor;
using Restow.Hosting.Settings;
using Restow.Planner;

namespace Restow.Cli.Embedded;

/// <summary>The flags of the commands that run the platform on real clusters. The services' own variables set the rest.</summary>
internal sealed class PlatformArguments
{
    private readonly Option<string> _data = new("--data") { HelpName = "DIR", Description = $"Where plans and the audit log are kept. Default: {DataFolder.Default}" };
    private readonly Option<string> _readyTimeout = new("--ready-timeout") { HelpName = "10m", Description = "How long a replacement has to turn Ready." };
    private readonly Option<string> _settle = new("--settle") { HelpName = "5s", Description = "How long it then stays Ready before its old pod goes." };
    private readonly Option<string[]> _release = new("--release")
    {
        HelpName = "[CLUSTER=]MODE",
        Description = "What becomes of an emptied node: cordon (the default) leaves it to the autoscaler, delete deletes the Node, "
            + "cluster-api ends its Machine, webhook calls yours.",
    };

    private readonly Option<string[]> _provision = new("--provision")
    {
        HelpName = "[CLUSTER=]MODE",
        Description = "How a node is bought: karpenter creates a NodeClaim, cluster-api raises a machine group, webhook calls yours. Default: none.",
    };

    private readonly Option<string> _provisionTimeout = new("--provision-timeout")
    {
        HelpName = "15m",
        Description = "How long a bought node and its DaemonSets have to turn Ready.",
    };

    public static IConfiguration Variables => new ConfigurationBuilder().AddEnvironmentVariables(SettingsReader.Prefix).Build();

    public static Action<WebApplicationBuilder> LogToStandardError(LogLevel level) => builder => builder.Logging
        .SetMinimumLevel(level)
        .AddFilter("MassTransit", level > LogLevel.Information ? LogLevel.Critical : LogLevel.Warning)
        // A start that fails is reported by the command, in one line.
        .AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical)
        .AddFilter("Microsoft.Hosting", LogLevel.Warning)
        .AddConfiguration(Variables.GetSection("Logging"))
        .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
        .AddSimpleConsole(console => (console.SingleLine, console.TimestampFormat) = (true, "HH:mm:ss.fff "));

    public void AddTo(Command command)
    {
        foreach (var option in (Option[])[_data, _readyTimeout, _settle, _release, _provision, _provisionTimeout])
        {
            command.Add(option);
        }
    }

    /// <summary>Fails at once on a cluster that cannot be read, which its agent would only log.</summary>
    public async Task<PlatformOptions> ReadAsync(ParseResult arguments, IReadOnlyList<AgentSettings> clusters, bool allowMoves, CancellationToken cancellation)
    {
        Dictionary<string, Dictionary<string, string>> modes = new()
        {
            ["Agent:Release"] = ReadModes<ReleaseMode>(arguments, _release, clusters),
            ["Agent:Provision"] = ReadModes<ProvisionMode>(arguments, _provision, clusters),
        };
        var executor = Variables.Read<ExecutorSettings>("Executor");
        var options = new PlatformOptions(
            arguments.GetValue(_data) ?? DataFolder.Default, [.. clusters.Select(cluster => AgentFor(cluster, allowMoves, modes))])
        {
            Planner = Variables.Read<PlannerSettings>("Planner"),
            Executor = executor with
            {
                ReadyTimeout = ReadDuration(arguments, _readyTimeout, allowZero: false) ?? executor.ReadyTimeout,
                ProvisionTimeout = ReadDuration(arguments, _provisionTimeout, allowZero: false) ?? executor.ProvisionTimeout,
                Settle = ReadDuration(arguments, _settle, allowZero: true) ?? executor.Settle,
            },
        };
        await Task.WhenAll(options.Agents.Select(agent => ClusterReader.CheckAccessAsync(agent, cancellation)));
        return options;
    }

    private static TimeSpan? ReadDuration(ParseResult arguments, Option<string> option, bool allowZero) => arguments.GetValue(option) switch
    {
        null => null,
        var text when Durations.ParseOrSeconds(text) is { } span && new DurationAttribute { AllowZero = allowZero }.IsValid(span) => span,
        var text => throw new InputException($"{option.Name} must be a duration such as {option.HelpName}, and below a day, not {text}."),
    };

    /// <param name="modes">By setting, then by cluster.</param>
    private static AgentSettings AgentFor(AgentSettings cluster, bool allowMoves, Dictionary<string, Dictionary<string, string>> modes)
    {
        Dictionary<string, string?> flags = new() { ["Agent:Cluster"] = cluster.Cluster };
        foreach (var (setting, byCluster) in modes)
        {
            if ((byCluster.GetValueOrDefault(cluster.Cluster) ?? byCluster.GetValueOrDefault("")) is { } mode)
            {
                flags[setting] = mode;
            }
        }

        var settings = new ConfigurationBuilder().AddConfiguration(Variables).AddInMemoryCollection(flags).Build().Read<AgentSettings>("Agent");
        return settings with { Kubeconfig = cluster.Kubeconfig, Context = cluster.Context, AllowMoves = allowMoves };
    }

    /// <summary>Modes by cluster. The empty name stands for every other cluster.</summary>
    private static Dictionary<string, string> ReadModes<T>(ParseResult arguments, Option<string[]> flag, IReadOnlyList<AgentSettings> clusters)
        where T : struct, Enum
    {
        var known = Array.ConvertAll(Enum.GetValues<T>(), mode => HyphenatedEnum.Spell(mode));
        Dictionary<string, string> modes = [];
        foreach (var text in arguments.GetValue(flag) ?? [])
        {
            var split = text.LastIndexOf('=');
            var (name, mode) = (text[..Math.Max(0, split)], text[(split + 1)..]);
            if (!known.Contains(mode))
            {
                throw new InputException($"{flag.Name} must be {string.Join(", ", known[..^1])} or {known[^1]}, not {mode}.");
            }

            if (name != "" && clusters.All(cluster => cluster.Cluster != name))
            {
                throw new InputException($"{flag.Name} names {name}, which is not one of the chosen clusters.");
            }

            modes[name] = mode;
        }

        return modes;
    }
}
