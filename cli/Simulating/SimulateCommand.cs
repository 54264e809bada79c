using System.CommandLine;
using Restow.Cli.Demo;
using Restow.Contracts;
using Restow.Kubernetes.Dumps;
using Restow.Simulator;

namespace Restow.Cli.Simulating;

/// <summary><c>restow simulate</c>: clusters to rehearse on, for <c>apply</c>, <c>serve</c> or separate agents.</summary>
internal sealed class SimulateCommand
{
    private readonly Argument<string[]> _dumps = new("[NAME=]PATH")
    {
        Description = "A dump of one cluster, or a folder of such files. Default: the demo's three clusters.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _kubeconfig = new("--write-kubeconfig") { HelpName = "FILE", Description = "A new file, with one context for each cluster. It is removed at the end.", Required = true };
    private readonly Option<ushort?> _port = new("--first-port") { HelpName = "PORT", Description = "The first cluster's port on 127.0.0.1; the others follow it. Default: free ports." };

    public static Command Create()
    {
        var simulate = new SimulateCommand();
        var command = new Command("simulate", "Serve dumps as simulated clusters, to rehearse a plan on.") { simulate._dumps, simulate._kubeconfig, simulate._port };
        command.SetAction(simulate.RunAsync);
        return command;
    }

    /// <summary>A folder is split as <c>restow plan</c> splits it, or its clusters would be served as one.</summary>
    private static IEnumerable<string> OneForEachCluster(string argument)
    {
        if (!Directory.Exists(argument) || DumpReader.Read([argument]).Clusters is not [_, _, ..] clusters)
        {
            return [argument];
        }

        var files = DumpPaths.FilesAt(argument).ToLookup(file => DumpPaths.Stem(file.Name), file => file.Name);
        return clusters.Select(cluster => files[cluster.Name].ToList() is [var file]
            ? $"{cluster.Name}={file}"
            : throw new InputException($"{argument} holds several clusters, and {cluster.Name} is not one file. Give each as NAME=PATH."));
    }

    private static ClusterSeed SeedOf(string argument) => argument.Split('=', 2) is [var name, var path] && !Path.Exists(argument)
        ? ClusterSeed.FromDump(name, path)
        : ClusterSeed.FromDump(Path.GetFileNameWithoutExtension(Path.TrimEndingDirectorySeparator(argument)), argument);

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken interrupted)
    {
        var kubeconfig = arguments.GetValue(_kubeconfig)!;
        if (Path.Exists(kubeconfig))
        {
            throw new InputException($"{kubeconfig} exists, and may hold your credentials. Name a new file.");
        }

        List<ClusterSeed> seeds = arguments.GetValue(_dumps) is [_, ..] dumps
            ? [.. dumps.SelectMany(OneForEachCluster).Select(SeedOf)]
            : [.. DemoFleet.Clusters().Select(cluster => new ClusterSeed(cluster.Name, cluster.Objects()))];
        if (seeds.CountBy(seed => seed.Name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new InputException($"Two dumps are named {twice}. Give each its own NAME=.");
        }

        await using var fleet = await SimulatedFleet.StartAsync(seeds, DemoWorld.Pace with { FirstPort = arguments.GetValue(_port) }, interrupted);
        fleet.WriteKubeconfig(kubeconfig);
        await arguments.InvocationConfiguration.Error.WriteLineAsync($"Clusters: {seeds.Count}. Pass --kubeconfig {kubeconfig} --all-contexts. Ctrl-C ends them.");
        await Task.Delay(Timeout.Infinite, interrupted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        File.Delete(kubeconfig);
        var restarts = fleet.Dips.Count(dip => dip.Cause == DipCause.Eviction);
        var dips = fleet.Dips.Count - restarts;
        await arguments.InvocationConfiguration.Output.WriteLineAsync($"Dips in Ready pods: {dips}. Pods that a node refused: {fleet.RejectedPods.Count}. Pods evicted for a restart: {restarts}.");
        return dips == 0 ? CommandLine.Done : CommandLine.Failed;
    }
}
