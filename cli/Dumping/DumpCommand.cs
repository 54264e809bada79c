using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Agent;
using Restow.Agent.Inventory;
using Restow.Cli.Clusters;
using Restow.Cli.Output;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Dumps;

namespace Restow.Cli.Dumping;

/// <summary><c>restow dump</c>: writes what <c>restow plan</c> would read from live clusters, and nothing else.</summary>
internal sealed class DumpCommand
{
    private readonly Argument<string?> _folder = new("FOLDER")
    {
        Description = "Gets one file a cluster, named after its context. Without it, one cluster goes to standard output.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly ClusterArguments _clusters = new();

    public static Command Create()
    {
        var dump = new DumpCommand();
        var command = new Command("dump", "Write what Restow reads from live clusters, with no environment values or arguments. Reads only.")
        {
            dump._folder,
        };
        dump._clusters.AddTo(command);
        command.SetAction(dump.RunAsync);
        return command;
    }

    /// <summary>An EKS context is an ARN, with colons and a slash.</summary>
    private static string FileNameOf(AgentSettings cluster) =>
        string.Concat(cluster.Cluster.Select(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or '.' ? letter : '_')).TrimStart('.') + ".json";

    private static async Task<string> ReadAsync(AgentSettings cluster, TextWriter error, CancellationToken cancellation)
    {
        var (items, unread) = await ClusterReader.ReadAsync(cluster, ShareableObject.Of, cancellation);
        if (UnreadKindFact.WarningFor(new ClusterFacts(cluster.Cluster, unread)) is { } warning)
        {
            await error.WriteLineAsync(TerminalText.Clean(warning.Message));
        }

        var list = new JsonObject { ["apiVersion"] = "v1", ["kind"] = "List", ["items"] = new JsonArray([.. items]) };
        return list.ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + "\n";
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellation)
    {
        var (folder, terminal) = (arguments.GetValue(_folder), arguments.InvocationConfiguration);
        if (folder is ['-', _, ..])
        {
            throw new InputException($"{folder} is not an option of restow dump; see restow dump --help");
        }

        var clusters = _clusters.Choose(arguments);
        if (folder is null or "-")
        {
            var only = clusters is [var one] ? one : throw new InputException("Several clusters need a FOLDER, which gets a file for each.");
            await terminal.Output.WriteAsync(await ReadAsync(only, terminal.Error, cancellation));
            return CommandLine.Done;
        }

        if (clusters.GroupBy(FileNameOf, StringComparer.OrdinalIgnoreCase).FirstOrDefault(file => file.Count() > 1) is { } clash)
        {
            throw new InputException($"{string.Join(" and ", clash.Select(cluster => cluster.Cluster))} would both be written to {clash.Key}. Dump them apart.");
        }

        Directory.CreateDirectory(folder);
        foreach (var cluster in clusters)
        {
            // An earlier dump is replaced only by a whole one. The reader passes over hidden files.
            var (file, partial) = (Path.Combine(folder, FileNameOf(cluster)), Path.Combine(folder, $".{FileNameOf(cluster)}"));
            await File.WriteAllTextAsync(partial, await ReadAsync(cluster, terminal.Error, cancellation), cancellation);
            File.Move(partial, file, overwrite: true);
            await terminal.Output.WriteLineAsync(TerminalText.Clean(file));
        }

        return CommandLine.Done;
    }
}
