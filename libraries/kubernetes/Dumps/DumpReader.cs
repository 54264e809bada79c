using System.Runtime.ExceptionServices;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Mapping;

namespace Restow.Kubernetes.Dumps;

/// <param name="Folders">By cluster name, for the clusters that came from a folder: price and latency tables may lie there.</param>
internal sealed record Dump(IReadOnlyList<ClusterFacts> Clusters, IReadOnlyList<PlanWarning> Warnings, IReadOnlyDictionary<string, string> Folders);

/// <summary>Turns PATH arguments into clusters.</summary>
internal sealed class DumpReader
{
    private const string StandardInputName = "stdin";

    private readonly FactMapper _mapper = new();
    private readonly List<DumpedCluster> _clusters = [];
    private readonly List<FileFacts> _looseFiles = [];
    private readonly Dictionary<string, string> _folders = [];
    private readonly List<PlanWarning> _warnings = [];
    private readonly CancellationToken _cancellation;
    private Func<Stream>? _standardInput;

    private DumpReader(Func<Stream> standardInput, CancellationToken cancellation) => (_standardInput, _cancellation) = (standardInput, cancellation);

    /// <param name="arguments">Each a file, a folder or <c>-</c>, with or without <c>NAME=</c> before it.</param>
    /// <param name="standardInput">Opens what <c>-</c> stands for.</param>
    /// <exception cref="InputException">A file cannot be read, or the files do not make up clusters.</exception>
    public static Dump Read(IEnumerable<string> arguments, Func<Stream>? standardInput = null, CancellationToken cancellation = default)
    {
        var reader = new DumpReader(standardInput ?? Console.OpenStandardInput, cancellation);
        foreach (var argument in arguments.Distinct())
        {
            reader.Add(argument);
        }

        return reader.Finish();
    }

    private void Add(string argument)
    {
        var (name, path) = argument.Split('=', 2) is [{ Length: > 0 } before, { Length: > 0 } after] && !Path.Exists(argument) ? (before, after) : (null, argument);
        var files = ReadAll(path == "-" ? [StandardInput()] : DumpPaths.FilesAt(path));
        var isFolder = path != "-" && Directory.Exists(path);
        var known = _clusters.Count;
        if (name is not null)
        {
            Include(new(name, Origin: null, files), isFolder, path);
        }
        else if (isFolder)
        {
            _clusters.AddRange(Group(files, DumpPaths.Stem(path), path));
        }
        else
        {
            _looseFiles.AddRange(files);
        }

        foreach (var cluster in _clusters.Skip(known).Where(_ => isFolder))
        {
            _folders[cluster.Name] = path;
        }
    }

    private void Include(DumpedCluster named, bool isFolder, string path)
    {
        if (isFolder && named.Files.Count(IsWholeCluster) > 1)
        {
            throw new InputException($"{path} holds several clusters, so it cannot take the one name {named.Name}. Name each file instead");
        }

        // The same NAME twice joins the paths: eu=nodes.json eu=pods.json.
        if (_clusters.Find(cluster => cluster.Origin is null && cluster.Name == named.Name) is { } earlier)
        {
            earlier.Files.AddRange(named.Files);
        }
        else
        {
            _clusters.Add(named);
        }
    }

    private Dump Finish()
    {
        if (_looseFiles is [var first, ..])
        {
            var rest = _looseFiles.FindAll(file => !IsWholeCluster(file));
            var origin = rest is [var only] ? only.Name : Path.GetDirectoryName(Path.GetFullPath(rest.FirstOrDefault(first).Name))!;
            _clusters.AddRange(Group(_looseFiles, DumpPaths.Stem(origin), origin));
        }

        if (_clusters.Find(cluster => !cluster.HasNodes) is { } empty)
        {
            var where = empty.Files.Count is > 0 and <= 3 ? string.Join(", ", empty.Files.Select(file => file.Name)) : empty.Origin ?? empty.Name;
            throw new InputException(string.Join('\n', _warnings.Select(skipped => skipped.Message).Take(3).Prepend(
                $"{where}: found no nodes. A cluster's dump needs its nodes and pods: kubectl get nodes,pods,deployments,replicasets -A -o json")));
        }

        if (_clusters.GroupBy(cluster => cluster.Name).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            var origins = string.Join(" and ", clash.Select(cluster => cluster.Origin ?? cluster.Files[0].Name));
            throw new InputException($"{origins} would both be the cluster {clash.Key}. Name them with NAME=PATH");
        }

        var checks = _clusters.ConvertAll(cluster => new PartialDump(cluster.Merge(), cluster.Files));
        return new(checks.ConvertAll(check => check.Marked), [.. checks.SelectMany(check => check.Warnings), .. _warnings], _folders);
    }

    /// <summary>A file with nodes and pods is a cluster; the other files together are one more.</summary>
    private static List<DumpedCluster> Group(List<FileFacts> files, string restName, string restOrigin)
    {
        List<DumpedCluster> clusters = [.. files.Where(IsWholeCluster).Select(file => new DumpedCluster(DumpPaths.Stem(file.Name), file.Name, [file]))];
        var rest = new DumpedCluster(restName, restOrigin, files.FindAll(file => !IsWholeCluster(file) && (file.Facts.Count > 0 || files.Count == 1)));
        if (clusters is [var only] && !rest.HasNodes)
        {
            // With no nodes they are no cluster, and dropping them would drop budgets and quotas.
            only.Files.InsertRange(0, rest.Files);
        }
        else if (rest.Files.Count > 0 || clusters.Count == 0)
        {
            clusters.Add(rest);
        }

        return clusters;
    }

    private static bool IsWholeCluster(FileFacts file) => file.HasNodes && file.HasPods;

    private DumpFile StandardInput()
    {
        var open = _standardInput ?? throw new InputException("standard input (-) can be given only once");
        _standardInput = null;
        return new(StandardInputName, open, Relevance.Certain);
    }

    private List<FileFacts> ReadAll(IReadOnlyList<DumpFile> files)
    {
        var (read, faults) = (new FileFacts[files.Count], new InputException?[files.Count]);
        Parallel.For(0, files.Count, new() { CancellationToken = _cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount }, (index, loop) =>
        {
            try
            {
                read[index] = FileFacts.Read(files[index], _mapper, _cancellation);
            }
            catch (InputException fault)
            {
                // Break lets the earlier files finish, so the fault that is reported is always the first.
                faults[index] = fault;
                loop.Break();
            }
        });
        if (faults.FirstOrDefault(fault => fault is not null) is { } first)
        {
            ExceptionDispatchInfo.Throw(first);
        }

        _warnings.AddRange(read.SelectMany(file => file.Skipped).Select(cause => new PlanWarning("SkippedFile", $"Skipped {cause}")));
        return [.. read];
    }
}
