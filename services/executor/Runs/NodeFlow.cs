using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;

namespace Restow.Executor.Runs;

/// <summary>The steps that concern a cluster's nodes: to cordon them, to release them, and to clean up at the end.</summary>
internal sealed class NodeFlow(RunState run, string name, ClusterData cluster)
{
    private readonly RunLedger _ledger = run.Ledger;

    /// <summary>The first time it takes the cluster for the plan. Later it only gives nodes back.</summary>
    public void CordonIfNeeded()
    {
        var isBusy = run.Data.OneStepAtATime && run.Data.Cohorts.Count > 0;
        var mayWrite = run.Context.IsAsApproved && (cluster.HasCordoned || (run.Context.MayStart && !run.IsWindingDown));
        if (cluster.NeedsCordon && mayWrite && !isBusy && cluster.Find(StepKind.Finish) is null)
        {
            cluster.NeedsCordon = false;
            Replace(StepKind.Cordon, command => command with { Nodes = NodesIn(_ => true), TakeBack = [.. cluster.TakeBack.Keys] });
        }

        // Its nodes may be what has been tampered with.
        if (!run.Context.IsAsApproved && cluster.Find(StepKind.Cordon) is not null)
        {
            cluster.NeedsCordon = true;
            run.Close(cluster.Open, step => step.Command.Kind == StepKind.Cordon);
        }
    }

    public void Release(IEnumerable<string> empty)
    {
        List<string> nodes = [.. empty.Where(node => _ledger.Find(new NodeRef(name, node))?.State == NodeState.Cordoned)];
        if (nodes.Count > 0 && cluster.Find(StepKind.Release) is null)
        {
            Replace(StepKind.Release, command => command with { Nodes = nodes });
        }
    }

    public bool IsReleasing(string node) => cluster.Find(StepKind.Release)?.Command is { } release && release.Nodes.Concat(release.Recalled).Contains(node);

    /// <summary>It takes the place of every other step, and releases what is empty by then.</summary>
    public void Finish()
    {
        if (cluster.Find(StepKind.Finish) is null)
        {
            run.Close(cluster.Open, _ => true);
            Replace(StepKind.Finish, command => command with
            {
                Nodes = NodesIn(node => node is { State: NodeState.Cordoned, AwaitsJobsUntil: null }),
                GiveBack = new PurchaseFlow(run).OpenIn(name),
                Awaited = NodesIn(node => node.AwaitsJobsUntil is not null),

                // Later than the run's own deadline, so that the run has the first word.
                AwaitedUntil = _ledger.Awaited.Max(node => _ledger.Find(node)!.AwaitsJobsUntil) + run.Context.Settings.AnswerTimeout,
            });
        }
    }

    /// <summary>An agent that has been silent must not carry out, on its return, a release that has been forbidden since.</summary>
    public void RecallIfForbidden()
    {
        var forbidden = cluster.Open.Find(step => step.Command is { Nodes.Count: > 0 } command && command.Kind switch
        {
            StepKind.Release => !run.Context.MayRelease,
            StepKind.Finish => run.Context.IsHalted,
            _ => false,
        });
        if (forbidden?.Command is { } ordered)
        {
            Replace(ordered.Kind, command => ordered with { Step = command.Step, Nodes = [], Recalled = ordered.Nodes });
        }
    }

    public void Record(StepCommand command, StepReport report)
    {
        foreach (var node in report.Nodes)
        {
            Record(command.Kind, new NodeRef(name, node.Node), node);
        }

        switch (command.Kind, report.Status)
        {
            case (StepKind.Cordon, StepStatus.Done):
                cluster.HasCordoned = true;
                run.Data.Review.IsWanted = true;
                RecordUncordons(except: command.Nodes);
                break;
            case (StepKind.Release, StepStatus.Done):
                // What was not empty after all waits for the view to show why.
                var isAllDone = report.Nodes.All(node => node.Outcome != NodeOutcome.NotYet);
                run.Data.Review.IsWanted |= isAllDone;
                run.Data.Review.NeedsRelist |= !isAllDone;
                break;
            case (StepKind.Finish, StepStatus.Done or StepStatus.Failed):
                RecordUncordons(except: command.Awaited);
                run.Data.Clusters.Remove(name);
                if (command.Awaited.Count > 0)
                {
                    run.Data.Parked[name] = command.Awaited;
                }

                break;
        }
    }

    private List<string> NodesIn(Func<NodeProgress, bool> wanted) =>
        [.. _ledger.Pending.Where(node => node.Cluster == name && wanted(_ledger.Find(node)!)).Select(node => node.Node).Order(StringComparer.Ordinal)];

    private void Replace(StepKind kind, Func<StepCommand, StepCommand> fill)
    {
        run.Close(cluster.Open, step => step.Command.Kind == kind);
        cluster.Open.Add(run.Open(name, run.Data.NextStep(), kind, moves: [], fill));
    }

    private void Record(StepKind kind, NodeRef node, NodeReport report)
    {
        var progress = _ledger.Find(node);
        switch (report.Outcome, progress?.State)
        {
            case (NodeOutcome.Cordoned, NodeState.Waiting):
                _ledger.Set(progress! with { State = NodeState.Cordoned });
                _ledger.SetOwnCordon(node, isOwn: true);
                run.Audit("node.cordoned", node, null);
                break;
            case (NodeOutcome.AlreadyCordoned, NodeState.Waiting):
                _ledger.Set(progress! with { State = NodeState.Cordoned });
                break;

            // An autoscaler may take a node as soon as it is empty. A review says when it is.
            case (NodeOutcome.Gone, NodeState.Cordoned) when kind == StepKind.Cordon:
                break;
            case (NodeOutcome.Released or NodeOutcome.Gone, NodeState.Cordoned):
                _ledger.Set(new NodeProgress(node, NodeState.Released, report.Reason) { Reversible = report.Reversible });
                _ledger.SetOwnCordon(node, isOwn: false);
                run.Effects.Released.Add((node, report));
                run.Audit("node.released", node, report.Reason);
                break;
            case (NodeOutcome.Gone or NodeOutcome.Kept, NodeState.Waiting or NodeState.Cordoned):
                run.Keep(node, report.Reason ?? "The node has left the cluster.");
                break;
            case (NodeOutcome.TakenBack or NodeOutcome.Released, NodeState.Released) when cluster.TakeBack.TryGetValue(node.Node, out var reason):
                RecordTakeBack(progress!, report.Outcome == NodeOutcome.TakenBack, reason);
                break;
        }
    }

    private void RecordTakeBack(NodeProgress node, bool isBack, string reason)
    {
        cluster.TakeBack.Remove(node.Node.Node);
        _ledger.Set(isBack ? new NodeProgress(node.Node, NodeState.Kept, reason) : node with { Reversible = false });
        if (isBack)
        {
            run.Effects.TakenBack.Add(node.Node);
            run.Audit("node.taken-back", node.Node, reason);
        }
    }

    private void RecordUncordons(IReadOnlyList<string> except)
    {
        var undone = _ledger.OwnCordons.Where(node => node.Cluster == name).ExceptBy(except, node => node.Node);
        foreach (var node in undone.OrderBy(node => node.Node, StringComparer.Ordinal).ToList())
        {
            _ledger.SetOwnCordon(node, isOwn: false);
            run.Audit("node.uncordoned", node, null);
        }
    }
}
