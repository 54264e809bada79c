using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Policies;

public sealed class OverlappingPolicyTests
{
    private const string Automatic =
        """{"triggers": {"schedule": "0 * * * *"}, "approval": {"approvers": 3, "automatic": {"maxMoves": 100}}}""";
    private const string TwoApprovers = """{"approval": {"approvers": 2}}""";

    [Theory]
    [InlineData(TwoApprovers, "Proposed a plan, which needs a person: policy other covers it too, and asks for 2 approvers.")]
    [InlineData("{}", "Proposed a plan and approved it.")]
    [InlineData("""{"scope": {"namespaces": ["elsewhere"]}, "approval": {"approvers": 2}}""", "Proposed a plan and approved it.")]
    public async Task Only_another_policy_that_covers_the_plan_and_asks_for_several_approvers_stops_automatic_approval(
        string other, string outcome)
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.OneCluster()], Automatic);
        Assert.NotNull((await rig.Admin.PutAsync("policies/other", other)).Body);

        Assert.Equal(outcome, (string?)(await rig.SearchAtAsync(1))["outcome"]);
    }

    [Fact]
    public async Task Such_a_policy_also_aborts_what_was_approved_automatically_and_has_not_started()
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.OneCluster()], Automatic);
        await rig.Admin.PostAsync("execution/stop");
        var id = (string)(await rig.SearchAtAsync(1))["plan"]!;

        await rig.Admin.PutAsync("policies/other", TwoApprovers);

        Assert.Equal("aborted", (string?)(await rig.Admin.EndOfAsync(id))["state"]);
    }
}
