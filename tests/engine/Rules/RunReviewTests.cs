using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;
using Restow.Rules.Runs;

namespace Restow.Engine.Tests.Rules;

public sealed class RunReviewTests
{
    private static readonly RunTerms Terms = new(Guid.NewGuid(), Scene.Options) { MoveLimit = 100 };

    private readonly Scene _scene = new();

    [Fact]
    public void The_node_that_saves_most_for_its_moves_goes_first_and_calls_for_the_room_that_it_needs()
    {
        _scene.Main.Anchored("a", 4).Anchored("b", 8).Node("x", 6).Node("y", 4)
            .App("one", 1, "x").App("two", 1, "x").App("big", 4, "y").App("small", 1, "a");
        var run = RunOf(["one-0>b two-0>b small-0>b", "big-0>a"], "x", "y");

        Assert.Equal("small-0", Started(run, Terms with { Allowance = 1 }));
        Assert.Equal("small-0|one-0|two-0", Started(run));
    }

    [Fact]
    public void A_later_slot_starts_at_once_if_it_needs_no_earlier_move_and_takes_no_room_from_one()
    {
        _scene.Main.Anchored("a", 4).Anchored("b", 8).Node("x", 9).Node("y", 1).App("late", 2, "x").App("early", 2, "y").App("small", 1, "a");

        Assert.Equal("late-0", Started(RunOf(["early-0>b", "late-0>b"], "x", "y"), Terms with { Allowance = 1 }));
        Assert.Equal("small-0|late-0", Started(RunOf(["early-0>a small-0>b", "late-0>a"], "x", "y")));
    }

    [Fact]
    public void A_later_slot_waits_if_it_would_leave_an_earlier_move_no_room_for_good()
    {
        _scene.Main.Anchored("a", 4).Anchored("b", 2).Node("x", 9).App("late", 2, "x").App("early", 2, "b").App("small", 1, "a");

        Assert.Equal("early-0", Started(RunOf(["early-0>a", "small-0>b", "late-0>a"], "x"), Terms with { MoveLimit = null }));
    }

    [Fact]
    public void A_large_pod_that_has_lost_its_room_takes_that_of_several_small_ones()
    {
        _scene.Main.Anchored("full", 1).Anchored("a", 3).Anchored("b", 1).Anchored("c", 1).Node("x", 9)
            .App("large", 3, "x").App("one", 1, "x").App("two", 1, "x").App("three", 1, "x");

        var review = RunReview.Of(_scene.Facts, RunOf(["large-0>full one-0>a two-0>a three-0>a"], "x"), Terms with { MoveLimit = 9 });

        Assert.Empty(review.DroppedNodes);
        Assert.Equal(["a", "b", "c", "full"], review.Repairs.Select(repair => repair.Move.To.Node).Order());
    }

    [Theory]
    [InlineData(3, "one-0|two-0")]
    [InlineData(2, "")]
    public void Pods_that_were_to_stay_make_room_within_the_limit_on_moves(int limit, string started)
    {
        _scene.Main.Anchored("a", 3).Anchored("b", 1).Anchored("c", 1).Node("x", 9).App("large", 3, "x").App("one", 1, "a").App("two", 1, "a");
        var run = RunOf(["large-0>a"], "x");

        var review = RunReview.Of(_scene.Facts, run, Terms with { MoveLimit = limit });

        var moves = review.Repairs.ToDictionary(repair => repair.Id, repair => repair.Move.Pod);
        Assert.Equal(started, string.Join('|', review.Cohorts.Select(cohort => moves[cohort.Moves.Single()]).Order()));
        Assert.Equal(started == "", review.DroppedNodes.Count == 1);
    }

    [Fact]
    public void Room_is_not_used_before_the_old_pod_has_stopped()
    {
        _scene.Main.Anchored("a", 4).Anchored("b", 8).Node("x", 5).App("big", 4, "x").App("small", 1, "a");
        var run = InFlight(RunOf(["small-0>b", "big-0>a"], "x"), "small-0");

        var review = RunReview.Of(_scene.Facts, run, Terms);

        Assert.Equal((0, 0, 0), (review.Cohorts.Count, review.Repairs.Count, review.WaitingNodes.Count + review.DroppedNodes.Count));
    }

    [Theory]
    [InlineData("far", "cache-0 web-0 web-1|mail-0")]
    [InlineData("near", "cache-0|mail-0|web-0")]
    public void A_latency_group_is_one_cohort_and_outranks_maxSurge_only_if_it_changes_region(string target, string expected)
    {
        _scene.Main.Anchored("far", 8, "r1").Anchored("near", 8).Node("x", 5).App("mail", 1, "x").App("cache", 1, "x")
            .App("web", Shapes.Cpu(1), ["x", "x"], RestowAnnotations.MaxLatency, "cache=10ms");

        Assert.Equal(expected, Started(RunOf([$"cache-0>{target} mail-0>{target} web-0>{target} web-1>{target}"], "x")));
    }

    [Fact]
    public void A_move_that_holds_only_if_one_in_flight_commits_waits_for_it()
    {
        _scene.Main.Node("x", 5).Node("y", 1, zone: "b").Node("z", 1, zone: "c").Node("w", 4, zone: "b").Bare("anchor", "y", Shapes.Cpu(1))
            .App("web", Shapes.Cpu(1).Spreading("web", WellKnownLabels.Zone), ["x", "w"])
            .Change<DeploymentFact>("web", web => web with { MaxSurge = "2" })
            .Node("v", 1);

        Assert.Equal("", Started(InFlight(RunOf(["web-0>z", "web-1>v"], "x", "w"), "web-0")));
    }

    [Fact]
    public void Replicas_that_would_trade_zones_take_each_others_targets_and_go_one_at_a_time()
    {
        _scene.Main.Node("a", 1).Node("b", 1, zone: "b").Node("x", 5).Node("y", 5, zone: "b").App("web", 1, "x", "y");
        var book = new RuleBook(_scene.Facts, Scene.Options);
        var (timeline, _) = Verifier.Replay(book, _scene.Steps(["web-0>b web-1>a"], "x", "y"));

        SiblingTargets.KeepInZone(book, timeline);

        Assert.Equal(["a", "b"], timeline.Movers.Select(pod => timeline.TargetOf(pod).Name));
    }

    [Fact]
    public void A_target_that_has_filled_is_replaced_even_if_another_move_must_give_way()
    {
        _scene.Main.Anchored("a", 3).Anchored("b", 3).Anchored("c", 1).Node("x", 5).App("big", 3, "x").App("small", 1, "x").Bare("hog", "a", Shapes.Cpu(3));

        var review = RunReview.Of(_scene.Facts, RunOf(["big-0>a small-0>b"], "x"), Terms);

        Assert.Equal(["big-0>b", "small-0>c"], review.Repairs.Select(repair => $"{repair.Move.Pod}>{repair.Move.To.Node}"));
        Assert.Equal(2, review.Cohorts.Count);
    }

    [Fact]
    public void When_room_runs_short_only_the_cheapest_node_is_given_up_and_it_takes_the_others_pod()
    {
        _scene.Main.Anchored("a", 4).Node("x", 5).Node("y", 4).App("web", 2, "x").App("cart", 2, "y").Bare("hog", "a", Shapes.Cpu(4));

        var run = RunPlayer.Play(_scene.Facts, _scene.Steps(["web-0>a cart-0>a"], "x", "y"), Terms, new Random(0));

        Assert.Equal([NodeState.Released, NodeState.Kept], run.Nodes.Select(node => node.State));
        Assert.Equal("y", run.Moves.Single(move => move.State == MoveState.Moved).Move.To.Node);
    }

    [Theory]
    [InlineData("movable", 2, "")]
    [InlineData("movable", 1, "waits")]
    [InlineData("bare", 2, "waits")]
    [InlineData("stateful", 2, "dropped")]
    [InlineData("pinned", 2, "dropped")]
    public void A_pod_that_has_arrived_gets_a_surge_within_the_limit_and_never_a_restart(string kind, int moveLimit, string node)
    {
        _scene.Main.Anchored("a", 8).Node("x", 5).App("web", 1, "x");
        var run = RunOf(["web-0>a"], "x");
        _ = kind switch
        {
            "movable" => _scene.Main.App("late", 1, "x"),
            "bare" => _scene.Main.Bare("late", "x", Shapes.Cpu(1)),
            "stateful" => _scene.Main.Stateful("late", Shapes.Cpu(1), ["x"]),
            _ => _scene.Main.App("late", Shapes.Cpu(1), ["x"], RestowAnnotations.Pinned, "true"),
        };

        var review = RunReview.Of(_scene.Facts, run, Terms with { MoveLimit = moveLimit, Options = Scene.Options with { AllowRestarts = true } });

        Assert.Equal(node, review.DroppedNodes.Count > 0 ? "dropped" : review.WaitingNodes.Count > 0 ? "waits" : "");
        Assert.Equal(node == "" ? (1, 2) : (0, 0), (review.Repairs.Count, review.Cohorts.Count));
    }

    [Theory]
    [InlineData(100, 59, false)]
    [InlineData(100, 60, true)]
    [InlineData(null, 0, true)]
    public void A_rollout_is_waited_out_for_a_bounded_time_and_only_with_repair(int? moveLimit, int waitedSeconds, bool isDropped)
    {
        _scene.Main.Anchored("a", 8).Node("x", 5).App("web", 1, "x").App("cart", 1, "x").Change<DeploymentFact>("web", web => web with { RollingOut = true });
        var run = RunOf(["web-0>a cart-0>a"], "x");
        run = run with { Nodes = [run.Nodes[0] with { WaitingSince = _scene.Facts.Now.AddSeconds(-waitedSeconds) }] };

        var review = RunReview.Of(_scene.Facts, run, Terms with { MoveLimit = moveLimit, Patience = TimeSpan.FromMinutes(1) });

        Assert.Empty(review.Cohorts);
        Assert.Contains("rolling out", isDropped ? Assert.Single(review.DroppedNodes).Reason : Assert.Single(review.WaitingNodes).Reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, true, "")]
    [InlineData(6, false, "")]
    [InlineData(6, true, "y")]
    [InlineData(9, true, "")]
    public void A_node_is_given_back_only_for_a_pod_that_the_scheduler_cannot_place_and_that_fits_nowhere_else(int cpu, bool isUnschedulable, string givenBack)
    {
        _scene.Main.Anchored("a", 2).Node("x", 5).Node("y", 4).Cordon("x", Terms.PlanId).Cordon("y", Terms.PlanId)
            .Add(SceneCluster.PodOn(null, "urgent", Shapes.Cpu(cpu)) with { Phase = "Pending", Ready = false, Unschedulable = isUnschedulable });

        var review = RunReview.Of(_scene.Facts, RunOf([], "x", "y"), Terms);

        Assert.Equal(givenBack, string.Concat(review.DroppedNodes.Select(node => node.Node.Node)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Whatever_the_order_of_commits_each_cohort_holds_when_it_commits_and_the_run_ends(bool isDisturbed)
    {
        var repaired = 0;
        foreach (var seed in Enumerable.Range(0, 80))
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 14, pods: 24);
            var (plan, random) = (scene.Plan(options with { WorkLimit = 30_000 }), new Random(seed));
            foreach (var node in random.GetItems(scene.Main.Facts.Facts.OfType<NodeFact>().ToArray(), isDisturbed ? 3 : 0))
            {
                scene.Main.App($"late{random.Next()}", 1, node.Name);
            }

            var terms = Terms with { Options = options with { MaxMoves = null, MaxSlots = null }, MoveLimit = plan.MoveLimit ?? 0 };
            var run = RunPlayer.Play(scene.Facts, PlanSteps.Of(plan), terms, random, failureRate: isDisturbed ? 0.1 : 0);

            Assert.InRange(run.Moves.Count(move => move.State == MoveState.Moved), 0, terms.MoveLimit!.Value);
            Assert.All(run.Nodes.Where(node => !isDisturbed && node.State == NodeState.Kept), node => AssertTiedByAffinity(scene, node));
            repaired += run.Moves.Count(move => move.Repair is not null);
        }

        Assert.True(isDisturbed ? repaired > 20 : repaired == 0, $"There were {repaired} repairs.");
    }

    /// <summary>On a still fleet the one thing that costs a node is an affinity that ties more replicas together than may surge.</summary>
    private static void AssertTiedByAffinity(Scene scene, NodeProgress kept)
    {
        Assert.Contains("than maxSurge allows", kept.Reason, StringComparison.Ordinal);
        var pods = scene.Facts.Clusters.SelectMany(cluster => cluster.Facts).OfType<PodFact>().Where(pod => pod.NodeName == kept.Node.Node);
        Assert.NotEmpty(pods.Single(pod => kept.Reason!.StartsWith($"{pod.Namespace}/{pod.Name} ", StringComparison.Ordinal)).Shape.Affinity);
    }

    private static RunProgress InFlight(RunProgress run, string pod) => run with
    {
        Moves = [.. run.Moves.Select(move => move.Move.Pod == pod ? move with { State = MoveState.Starting, Replacement = $"{pod}-new" } : move)],
    };

    private RunProgress RunOf(string[] slots, params string[] release) => RunPlayer.Begin(_scene.Steps(slots, release));

    private string Started(RunProgress run, RunTerms? terms = null)
    {
        string Describe(CohortOrder cohort) => string.Join(' ', cohort.Moves.Select(id => run.Moves[id].Move.Pod));
        return string.Join('|', RunReview.Of(_scene.Facts, run, terms ?? Terms).Cohorts.Select(Describe));
    }
}
