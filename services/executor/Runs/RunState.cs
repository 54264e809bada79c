using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Store.Plans;

namespace Restow.Executor.Runs;

/// <summary>A run while it takes one event, with the few changes that all its parts make.</summary>
internal sealed record RunState(RunData Data, RunLedger Ledger, RunContext Context)
{
    public RunEffects Effects { get; } = new(Context.PlanId);

    /// <summary>The clusters whose open steps have changed, and so must be sent anew.</summary>
    public HashSet<string> ChangedClusters { get; } = [];

    /// <summary>No move will start any more.</summary>
    public bool IsWindingDown => Data.Failure is not null || Context.Wish == RunWish.Abort;

    public IEnumerable<OpenStep> OpenSteps => Data.Cohorts.SelectMany(cohort => cohort.Open).Concat(Data.Clusters.Values.SelectMany(cluster => cluster.Open));

    public OpenStep Open(string cluster, int number, StepKind kind, IReadOnlyList<int> moves, Func<StepCommand, StepCommand>? amend = null)
    {
        var command = new StepCommand(Context.PlanId, number, kind) { ReadyTimeout = Context.Settings.ReadyTimeout, Settle = Context.Settings.Settle };
        ChangedClusters.Add(cluster);
        return new OpenStep(cluster, amend?.Invoke(command) ?? command, moves) { HeardAt = Context.Now };
    }

    /// <summary>Their answers are ignored from now on.</summary>
    public void Close(List<OpenStep> steps, Predicate<OpenStep> which)
    {
        ChangedClusters.UnionWith(steps.FindAll(which).Select(step => step.Cluster));
        steps.RemoveAll(which);
    }

    /// <summary>Gives a node up for this run, if it is still to be released.</summary>
    public void Keep(NodeRef node, string reason)
    {
        if (Ledger.Find(node) is not { IsPending: true })
        {
            return;
        }

        Ledger.Set(new NodeProgress(node, NodeState.Kept, reason));
        Audit("node.kept", node, reason);
        Data.Clusters.GetValueOrDefault(node.Cluster)?.NeedsCordon = true;
        Data.Review.IsOutdated = true;
        Data.Review.IsWanted = true;
    }

    public void SetMove(int id, MoveState state, string? reason, string action)
    {
        var move = Ledger.Moves[id];
        Ledger.Set(id, move with { State = state, Reason = reason });
        Audit(action, move.Move, move.Move.From.Cluster, reason);
    }

    public void Audit(string action, Move move, string cluster, string? detail) =>
        Effects.Audit(action, detail, entry => entry with { Cluster = cluster, Namespace = move.Namespace, Workload = move.Workload, Subject = move.Pod });

    public void Audit(string action, NodeRef node, string? detail) =>
        Effects.Audit(action, detail, entry => entry with { Cluster = node.Cluster, Subject = node.Node });
}
