using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;

namespace Restow.Engine.Tests.Rules;

/// <summary>What the verifier and a live review make of steps with restarts.</summary>
public sealed class RestartStepsTests
{
    private static readonly Guid PlanId = Guid.NewGuid();
    private static readonly PlanningOptions Options = new() { AllowRestarts = true };

    private readonly Scene _scene = new();

    public RestartStepsTests() =>
        _scene.Main.Anchored("a", 3).Anchored("b", 3).Anchored("c", 3).Node("x", 5).App("web", 1, "x").Stateful("db", Shapes.Cpu(2), ["x", "x", "c"]);

    [Theory]
    [InlineData("web-0>a|db-0>a|db-1>b", "x", "")]
    [InlineData("db-0>a|web-0>a|db-1>b", "x", "RestartOrder")]
    [InlineData("web-0>a db-0>a|db-1>b", "x", "RestartOrder")]
    [InlineData("web-0>a|db-0>a db-1>b", "x", "TooManyRestarts")]
    [InlineData("db-0>a", "", "NeedlessRestart")]
    public void Restarts_come_last_and_within_their_limit_and_only_to_release_a_node(string slots, string release, string fault) =>
        Assert.Equal(fault, Faults(_scene.Steps(slots.Split('|'), release.Split(' ', StringSplitOptions.RemoveEmptyEntries))));

    [Theory]
    [InlineData("web-0", MoveKind.Restart)]
    [InlineData("db-0", MoveKind.Surge)]
    public void A_move_must_be_of_the_kind_that_its_pod_needs(string pod, MoveKind kind) =>
        Assert.Contains("WrongKind", Faults(Changed(_scene.Steps([$"{pod}>a"]), move => move with { Kind = kind })));

    [Theory]
    [InlineData(true, "")]
    [InlineData(false, "Downtime NotEmpty")]
    public void A_plan_must_own_up_to_downtime(bool says, string faults)
    {
        _scene.Main.Node("y", 5).Stateful("queue", Shapes.Cpu(1), ["y"]);

        Assert.Equal(faults, Faults(Changed(_scene.Steps(["queue-0>a"], "y"), move => move with { Downtime = says })));
    }

    [Theory]
    [InlineData("b", "a")]
    [InlineData("a", "b")]
    public void A_review_finds_other_room_when_an_earlier_successor_has_taken_the_target(string landedOn, string roomOn)
    {
        _scene.Main.Remove("web-0").Cordon("x", PlanId).Change<PodFact>("db-0", pod => pod with { NodeName = landedOn }).Change<PodFact>("db-1", pod => pod with { Uid = "u1" });

        var reviewed = LiveReview.Review(_scene.Facts, _scene.Steps(["db-1>a"], "x"), Options, PlanId);

        Assert.Empty(reviewed.Dropped);
        Assert.Equal(("db-1", "StatefulSet", "u1", roomOn), (reviewed.Next.Single().Pod, reviewed.Restart!.OwnerKind, reviewed.Restart.PodUid, reviewed.Restart.RoomOn));
        Assert.Equal(["db-0", "db-2"], reviewed.Restart.Siblings);
    }

    [Theory]
    [InlineData("nothing", 3)]
    [InlineData("no room", 0)]
    [InlineData("a newcomer", 0)]
    [InlineData("an unready sibling", 0)]
    public void A_review_restarts_no_pod_for_a_node_that_must_stay(string change, int slots)
    {
        var steps = _scene.Steps(["web-0>a", "db-0>a", "db-1>b"], "x");
        _scene.Main.Cordon("x", PlanId);
        _ = change switch
        {
            "no room" => _scene.Main.Bare("hog", "b", Shapes.Cpu(2)),
            "a newcomer" => _scene.Main.Bare("newcomer", "x", Shapes.Cpu(1)),
            "an unready sibling" => _scene.Main.Change<PodFact>("db-2", pod => pod with { Ready = false }),
            _ => _scene.Main,
        };

        var reviewed = LiveReview.Review(_scene.Facts, steps, Options, PlanId);

        Assert.Equal((slots, slots == 0 ? 1 : 0), (reviewed.Steps.Slots.Count, reviewed.Dropped.Count));
        Assert.Null(reviewed.Restart);
    }

    [Theory]
    [InlineData(0, "", "")]
    [InlineData(1, "queue-0", "y")]
    [InlineData(2, "web-0 db-0 db-1", "x")]
    [InlineData(3, "web-0 db-0 db-1 queue-0", "x y")]
    public void A_review_spends_the_restarts_that_are_left_on_whole_nodes(int restartsLeft, string pods, string released)
    {
        _scene.Main.Node("y", 5).Stateful("queue", Shapes.Cpu(1), ["y"]);
        var steps = _scene.Steps(["web-0>a", "db-0>a", "db-1>b", "queue-0>b"], "x", "y");

        var left = LiveReview.Review(_scene.Facts, steps, Options, PlanId, restartsLeft: restartsLeft).Steps;

        Assert.Equal(pods, string.Join(' ', left.Slots.SelectMany(slot => slot.Moves).Select(move => move.Pod)));
        Assert.Equal(released, string.Join(' ', left.Release.Select(node => node.Node)));
    }

    private static PlanSteps Changed(PlanSteps steps, Func<Move, Move> change) => steps with { Slots = [.. steps.Slots.Select(slot => new Slot([.. slot.Moves.Select(change)]))] };

    private string Faults(PlanSteps steps) => string.Join(' ', Verifier.Check(_scene.Facts, steps, Options).Select(fault => fault.Code));
}
