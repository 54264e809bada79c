using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Rules;
using Restow.Simulator;
using Restow.Solvers;

namespace Restow.Planning.Tests.Rules;

/// <summary>
/// A small fleet that asks one question: may the pods on the costly node <c>dear</c> move to <c>cheap</c>? Nodes have
/// 8 CPUs, and bare pods hold all but <c>dear</c>.
/// </summary>
public abstract class Scene
{
    protected const bool Allows = true;
    protected const bool Blocks = false;

    private readonly List<Move> _moves = [];
    private NodeRef _target = new("main", "cheap");

    private protected ClusterBuilder Main { get; } = new("main");

    private protected ClusterBuilder Other { get; } = new("other");

    protected List<RegionLatency> Latencies { get; } = [];

    protected PlanningOptions Options { get; set; } = new() { WorkLimit = 200_000, TimeLimitSeconds = 120 };

    private protected JsonObject Cheap(double free = 7, string? zone = null, string? region = null, ClusterBuilder? cluster = null)
    {
        _target = new((cluster ?? Main).Name, "cheap");
        return Held("cheap", free, zone, region, cluster);
    }

    /// <summary>By default it has room for the one pod that a test puts on it, and no more.</summary>
    private protected JsonObject Held(string name, double free = 1, string? zone = null, string? region = null, ClusterBuilder? cluster = null)
    {
        cluster ??= Main;
        var node = cluster.Node(name, price: 1, zone: zone, inRegion: region);
        cluster.Pod($"{name}-anchor", name, new() { Cpu = 8 - free, Namespace = "anchors" });
        return node;
    }

    protected JsonObject Dear(string? zone = null, string? region = null) => Main.Node("dear", price: 5, zone: zone, inRegion: region);

    /// <summary>A Deployment with a pod on <c>dear</c>, and one that opts out on each of <paramref name="siblings"/>.</summary>
    /// <returns>The pod on <c>dear</c>.</returns>
    private protected JsonObject App(string? podSpec = null, WorkloadOptions? options = null, string name = "web", params string[] siblings)
    {
        options ??= new();
        var pods = Main.Deployment(name, ["dear", .. siblings], options with { PodSpec = Json.Text(podSpec), Spec = Json.Text(options.Spec) });
        return Mover(pods, name, options.Namespace ?? "default");
    }

    /// <summary>A StatefulSet, laid out as <see cref="App"/> lays out a Deployment. Its move is a restart.</summary>
    private protected JsonObject Stateful(string? podSpec = null, WorkloadOptions? options = null, string name = "db", params string[] siblings)
    {
        var pod = Mover(Main.StatefulSet(name, ["dear", .. siblings], (options ?? new()) with { PodSpec = Json.Text(podSpec) }), name, "default");
        ByRestart(downtime: siblings.Length == 0);
        return pod;
    }

    /// <summary>An Argo Rollout, laid out as <see cref="App"/> lays out a Deployment.</summary>
    /// <returns>The Rollout.</returns>
    private protected JsonObject Rollout(string name = "web")
    {
        Mover(Main.Rollout(name, ["dear"]), name, "default");
        _moves[^1] = _moves[^1] with { WorkloadKind = "Rollout" };
        return Main.Find("Rollout", name);
    }

    /// <summary>A workload <c>db</c> of another kind, with a sibling on <c>peer</c>. Its move is a restart.</summary>
    /// <param name="named">The kind as a move names it, if that differs.</param>
    /// <returns>The workload.</returns>
    private protected JsonObject Owned(string apiVersion, string kind, WorkloadOptions? options = null, string? named = null)
    {
        Mover(Main.Owned(apiVersion, kind, "db", ["dear", "peer"], options), "db", "default");
        _moves[^1] = _moves[^1] with { WorkloadKind = named ?? kind, Kind = MoveKind.Restart };
        return Main.Find(kind, "db");
    }

    /// <summary>Makes the last move that of a crash-looping pod.</summary>
    protected void ByRestartOfCrashLoop() => _moves[^1] = _moves[^1] with { Kind = MoveKind.Restart, Downtime = false, CrashLooping = true };

    /// <summary>Makes the last move a restart.</summary>
    protected void ByRestart(bool downtime = true) => _moves[^1] = _moves[^1] with { Kind = MoveKind.Restart, Downtime = downtime };

    /// <summary>A bare pod, labelled <c>app</c> with its name.</summary>
    protected JsonObject Bystander(string name, string node, string? podSpec = null, string space = "default", double cpu = 1) =>
        Main.Pod(name, node, new() { PodSpec = Json.Text(podSpec), Namespace = space, Cpu = cpu });

    protected static JsonObject OwnedByDaemonSet(JsonObject pod) =>
        pod.Patch("{'metadata':{'ownerReferences':[{'kind':'DaemonSet','name':'agent','uid':'d1','controller':true}]}}");

    protected static bool Warns(Plan plan, string code) => plan.Warnings.Any(warning => warning.Code == code);

    /// <summary>For a fleet with more than the one question.</summary>
    protected Plan PlanBy(SolverKind solver, string? releaseMode = null)
    {
        var fleet = Fleets.Of([Main], Latencies);
        fleet = fleet with { Clusters = [fleet.Clusters[0] with { ReleaseMode = releaseMode }] };
        return PlanMaker.Make(fleet, Options with { Solver = solver }, TestContext.Current.CancellationToken);
    }

    /// <summary>Asks the verifier about the move itself, and each solver whether it releases <c>dear</c>.</summary>
    /// <param name="reason">Words that the reason for keeping <c>dear</c> must hold.</param>
    /// <returns>The default solver's plan.</returns>
    protected Plan Expect(bool allowed, string reason = "")
    {
        var fleet = Fleets.Of(Other.Items.Count > 0 ? [Main, Other] : [Main], Latencies);
        var slots = _moves.OrderBy(move => move.Kind).GroupBy(move => move.Kind == MoveKind.Restart ? move : null, (_, moves) => new Slot([.. moves]));
        var faults = Verifier.Check(fleet, new([.. slots], [new("main", "dear")]), Options);
        Assert.True(allowed == (faults.Count == 0), allowed ? $"The verifier refuses the move: {string.Join("; ", faults)}" : "The verifier accepts the move");

        var plans = Enum.GetValues<SolverKind>().ToDictionary(solver => solver, solver => PlanMaker.Make(fleet, Options with { Solver = solver }, TestContext.Current.CancellationToken));
        foreach (var (solver, plan) in plans)
        {
            Assert.Empty(Verifier.Check(fleet, PlanSteps.Of(plan), Options));
            var why = string.Join("; ", plan.Kept.Where(node => node.Node == "dear").SelectMany(node => node.Reasons).Select(kept => kept.Message));
            Assert.True(allowed == plan.Release.Any(node => node.Node == "dear"), allowed ? $"{solver} keeps the node: {why}" : $"{solver} releases the node");
            Assert.All(plan.Kept.SelectMany(node => node.Reasons), kept => Assert.True(
                kept.Code == "ForeignScheduler" || Remedies.Of(kept.Code) is not null, $"No remedy is known for {kept.Code}"));
            Assert.True(allowed || (why.Length > 0 && why.Contains(reason, StringComparison.Ordinal)), $"{solver} gives the reason \"{why}\", which lacks \"{reason}\"");
        }

        return plans[SolverKind.Auto];
    }

    private JsonObject Mover(IReadOnlyList<string> pods, string workload, string space)
    {
        foreach (var sibling in pods.Skip(1))
        {
            Main.Find("Pod", sibling).Patch(Manifests.Annotated(RestowAnnotations.Pinned, "true"));
        }

        _moves.Add(new(space, pods[0], workload, new("main", "dear"), _target));
        return Main.Find("Pod", pods[0]);
    }
}
