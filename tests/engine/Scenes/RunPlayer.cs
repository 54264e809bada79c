using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Runs;

namespace Restow.Engine.Tests.Scenes;

/// <summary>Plays the executor and the clusters for reviews, on facts alone. The verifier judges each cohort as it commits.</summary>
internal sealed class RunPlayer(FleetFacts fleet, RunProgress start, RunTerms terms)
{
    private const int MostRounds = 500;

    private readonly List<MoveProgress> _moves = [.. start.Moves];
    private readonly Dictionary<NodeRef, NodeProgress> _nodes = start.Nodes.ToDictionary(node => node.Node);
    private readonly List<CohortOrder> _inFlight = [];
    private FleetFacts _fleet = fleet;

    private RunProgress Progress => new("", [.. _moves], [.. _nodes.Values]);

    public static RunProgress Begin(PlanSteps steps) => new(
        "",
        [.. steps.Slots.SelectMany((slot, index) => slot.Moves.Select(move => new MoveProgress(index + 1, move, MoveState.Waiting)))],
        [.. steps.Release.Select(node => new NodeProgress(node, NodeState.Cordoned))]);

    /// <summary>One cohort ends between reviews, chosen at random.</summary>
    public static RunProgress Play(FleetFacts fleet, PlanSteps steps, RunTerms terms, Random random, double failureRate = 0)
    {
        var player = new RunPlayer(fleet, Begin(steps), terms with { Patience = TimeSpan.Zero });
        for (var round = 0; player._inFlight.Count > 0 || player._nodes.Values.Any(node => node.IsPending); round++)
        {
            Assert.True(round < MostRounds, $"The run of seed {terms.Options.Seed} does not end.");
            player.Review();
            if (player._inFlight.Count > 0)
            {
                player.End(player._inFlight[random.Next(player._inFlight.Count)], fails: random.NextDouble() < failureRate);
            }
        }

        return player.Progress;
    }

    private void Review()
    {
        var review = RunReview.Of(_fleet, Progress, terms);
        foreach (var (id, slot, move, reason) in review.Repairs)
        {
            _moves.AddRange(id == _moves.Count ? [new MoveProgress(slot, move, MoveState.Waiting)] : []);
            _moves[id] = _moves[id] with { Slot = slot, Move = move, Repair = reason };
        }

        review.DroppedMoves.ToList().ForEach(move => _moves[move.Id] = _moves[move.Id] with { State = MoveState.Dropped });
        review.DroppedNodes.ToList().ForEach(node => _nodes[node.Node] = new(node.Node, NodeState.Kept, node.Reason));
        review.EmptyNodes.ToList().ForEach(node => _nodes[node] = new(node, NodeState.Released));
        review.EmptyNodes.ToList().ForEach(node => Change(node.Cluster, facts => facts.Select(fact => Cordoned(fact, node.Node))));
        foreach (var (node, _) in _inFlight.Count == 0 ? review.WaitingNodes : [])
        {
            _nodes[node] = _nodes[node] with { WaitingSince = _fleet.Now };
        }

        _inFlight.AddRange(review.Cohorts);
        foreach (var id in review.Cohorts.SelectMany(cohort => cohort.Moves))
        {
            _moves[id] = _moves[id] with { State = MoveState.Starting, Replacement = $"{_moves[id].Move.Pod}-new{id}" };
        }
    }

    private static Fact Cordoned(Fact fact, string name) => fact is NodeFact node && node.Name == name ? node with { Unschedulable = true } : fact;

    private void End(CohortOrder cohort, bool fails)
    {
        _inFlight.Remove(cohort);
        var steps = new PlanSteps([new Slot([.. cohort.Moves.Select(id => _moves[id].Move)])], []);
        var book = new RuleBook(_fleet, terms.Options);
        book.Fleet.NoteOrigins(_moves.Where(move => move.State == MoveState.Moved).Select(move => (move.Move, move.Replacement!)));
        Assert.Equal((terms.Options.Seed, ""), (terms.Options.Seed, string.Join('\n', Verifier.Check(book, steps))));
        foreach (var id in cohort.Moves)
        {
            var move = _moves[id].Move;
            _moves[id] = _moves[id] with { State = fails ? MoveState.Failed : MoveState.Moved };
            if (!fails)
            {
                Carry(move, _moves[id].Replacement!);
            }
            else if (_nodes.ContainsKey(move.From))
            {
                _nodes[move.From] = new(move.From, NodeState.Kept);
            }
        }
    }

    private void Carry(Move move, string replacement)
    {
        IEnumerable<Fact> FactsOf(NodeRef node) => _fleet.Clusters.Single(cluster => cluster.Name == node.Cluster).Facts;

        var old = FactsOf(move.From).OfType<PodFact>().Single(pod => pod.Name == move.Pod);
        var template = FactsOf(move.To).OfType<ReplicaSetFact>().Single(set => set.Name == old.Owner!.Name).Template;
        var pod = old with { Name = replacement, NodeName = move.To.Node, Shape = template.Shape, Annotations = template.Annotations };
        Change(move.From.Cluster, facts => facts.Where(fact => !ReferenceEquals(fact, old)).Select(fact => Scaled(fact, old, -1)));
        Change(move.To.Cluster, facts => facts.Select(fact => Scaled(fact, old, 1)).Append(pod));
    }

    private static Fact Scaled(Fact fact, PodFact pod, int by) =>
        fact is ReplicaSetFact set && set.Name == pod.Owner!.Name ? set with { Replicas = set.Replicas + by } : fact;

    private void Change(string name, Func<IEnumerable<Fact>, IEnumerable<Fact>> change) => _fleet = _fleet with
    {
        Clusters = [.. _fleet.Clusters.Select(cluster => cluster.Name == name ? cluster with { Facts = [.. change(cluster.Facts)] } : cluster)],
    };
}
