using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Store.Plans;

namespace Restow.Executor.Runs;

/// <summary>
/// The nodes on which only Jobs are left. Once its other work is done, a run finishes in its clusters and leaves just these
/// cordoned, so that other plans can run there. It sends another last step whenever one is to be released or given back.
/// </summary>
internal sealed class JobWaits(RunState run)
{
    private readonly RunData _data = run.Data;
    private readonly RunLedger _ledger = run.Ledger;

    public void Take(CohortReview review)
    {
        // With no flag, the next last step releases the node. So in a parked run it stays until the node may truly go.
        var over = _data.Stage == RunStage.Running ? _ledger.Awaited.Except(review.AwaitedNodes.Select(awaited => awaited.Node))
            : run.Context.MayRelease ? _ledger.Awaited.Intersect(review.EmptyNodes)
            : [];
        foreach (var node in over.ToList())
        {
            _ledger.Set(_ledger.Find(node)! with { AwaitsJobsUntil = null, Reason = null });
        }

        // An agent that knows no batch would uncordon them with the rest.
        foreach (var awaited in _data.OneStepAtATime ? [] : review.AwaitedNodes)
        {
            Note(awaited);
        }
    }

    public void Advance()
    {
        foreach (var node in _ledger.Awaited.ToList())
        {
            if (run.IsWindingDown)
            {
                _data.Aborted |= run.Context.Wish == RunWish.Abort;
                run.Keep(node, Run.EndedFirst);
            }
            else if (_ledger.Find(node)!.AwaitsJobsUntil <= run.Context.Now)
            {
                run.Keep(node, "Its Jobs did not end in time.");
            }
        }

        foreach (var (cluster, nodes) in _data.Parked.ToList())
        {
            if (!nodes.All(node => _ledger.Awaited.Contains(new NodeRef(cluster, node))))
            {
                _data.Parked.Remove(cluster);
                _data.Clusters[cluster] = new ClusterData { HasCordoned = true, NeedsCordon = false };
            }
        }
    }

    private void Note(AwaitedNode awaited)
    {
        if (_ledger.Find(awaited.Node) is not { State: NodeState.Cordoned } node || node.Reason == awaited.Reason)
        {
            return;
        }

        if (node.AwaitsJobsUntil is null && _data.Stage == RunStage.Running)
        {
            run.Audit("node.awaiting-jobs", awaited.Node, awaited.Reason);
        }

        if (node.AwaitsJobsUntil is not null || _data.Stage == RunStage.Running)
        {
            _ledger.Set(node with { AwaitsJobsUntil = awaited.Until, Reason = awaited.Reason });
        }
    }
}
