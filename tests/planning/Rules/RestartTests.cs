using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

/// <summary>Which pods may restart.</summary>
public sealed class RestartTests : Scene
{
    public RestartTests()
    {
        Options = Options with { AllowRestarts = true };
        Held("peer");
        Cheap();
        Dear();
    }

    [Theory]
    [InlineData(false, null, Blocks, "StatefulSet")]
    [InlineData(true, null, Allows, "")]
    [InlineData(false, "true", Allows, "")]
    [InlineData(true, "false", Blocks, "restartable=false")]
    [InlineData(true, "yes", Blocks, "restow.io/restartable")]
    public void A_restart_needs_the_flag_or_the_workloads_own_mark(bool flag, string? mark, bool expected, string reason)
    {
        Options = Options with { AllowRestarts = flag };
        Stateful();
        Main.Find("StatefulSet", "db").Patch(mark is null ? null : Annotated("restow.io/restartable", mark));
        Expect(expected, reason);
    }

    [Theory]
    [InlineData("{'strategy':{'type':'Recreate'}}", null, MoveKind.Restart)]
    [InlineData("{'strategy':{'rollingUpdate':{'maxSurge':0}}}", null, MoveKind.Restart)]
    [InlineData(null, "ReadWriteOnce", MoveKind.Restart)]
    [InlineData(null, "ReadWriteOncePod", MoveKind.Restart)]
    [InlineData(null, "ReadWriteMany", MoveKind.Surge)]
    [InlineData(null, null, MoveKind.Surge)]
    public void A_Deployment_restarts_only_if_it_cannot_surge(string? spec, string? accessMode, MoveKind kind)
    {
        App(accessMode is null ? null : Main.Claim("uploads", accessMode), new() { Spec = spec });
        if (kind == MoveKind.Restart)
        {
            ByRestart();
        }

        Assert.Equal(kind, Expect(Allows).Slots.Single().Moves.Single().Kind);
    }

    [Theory]
    [InlineData("{'metadata':{'annotations':{'restow.io/pinned':'true'}}}", "opts out")]
    [InlineData("{'metadata':{'annotations':{'karpenter.sh/do-not-disrupt':'true'}}}", "opts out")]
    [InlineData("{'metadata':{'annotations':{'cluster-autoscaler.kubernetes.io/safe-to-evict':'false'}}}", "opts out")]
    [InlineData("{'spec':{'volumes':[{'name':'data','hostPath':{'path':'/data'}}]}}", "hostPath")]
    [InlineData("{'metadata':{'ownerReferences':[{'kind':'Job','name':'train','controller':true}]}}", "Job")]
    [InlineData("{'metadata':{'ownerReferences':null}}", "no controller")]
    [InlineData("{'metadata':{'ownerReferences':[{'kind':'StatefulSet','name':'db','uid':'of-an-operator','controller':true}]}}", "not in the input")]
    [InlineData("{'status':{'conditions':[{'type':'Ready','status':'False'}]}}", "not Ready")]
    [InlineData("{'spec':{'tolerations':[{'operator':'Exists'}]}}", "tolerates a cordon")]
    public void What_pins_a_pod_for_another_reason_still_does(string pod, string reason)
    {
        Stateful().Patch(pod);
        Expect(Blocks, reason);
    }

    [Theory]
    [InlineData(null, Allows)]
    [InlineData("{'spec':{'csi':null,'local':{'path':'/mnt/disk'}}}", Blocks)]
    [InlineData("{'spec':{'csi':null,'hostPath':{'path':'/mnt/disk'}}}", Blocks)]
    public void A_local_volume_pins_its_pod(string? volume, bool expected)
    {
        Stateful(Main.Claim("data-db-0", "ReadWriteOnce", volume));
        Expect(expected, "data is on its node");
    }

    [Theory]
    [InlineData("ReadWriteMany", Allows)]
    [InlineData("ReadWriteOnce", Blocks)]
    public void A_disk_that_a_neighbour_mounts_too_cannot_follow_the_pod(string accessMode, bool expected)
    {
        var mount = Main.Claim("files", accessMode);
        Stateful(mount);
        Stateful(mount, name: "backup");
        Expect(expected, "shares the claim files");
    }

    [Theory]
    [InlineData(1, 1, Allows, "")]
    [InlineData(0, 1, Blocks, "allows no disruption")]
    [InlineData(1, 2, Blocks, "under two")]
    public void One_budget_that_allows_a_disruption_lets_a_pod_go(int allowed, int budgets, bool expected, string reason)
    {
        Stateful(siblings: "peer");
        for (var number = 0; number < budgets; number++)
        {
            Main.Budget("db", Json.Text("{'minAvailable':1}")).Patch($"{{'metadata':{{'name':'budget-{number}'}},'status':{{'disruptionsAllowed':{allowed}}}}}");
        }

        Main.Budget("other", Json.Text("{'maxUnavailable':0}"));
        Expect(expected, reason);
    }

    [Theory]
    [InlineData("Pod", "db-1", "{'metadata':{'labels':{'controller-revision-hash':'db-2'}}}", Allows, "")]
    [InlineData("Pod", "db-1", "{'metadata':{'labels':{'controller-revision-hash':'db-1'}}}", Blocks, "earlier version")]
    [InlineData("Pod", "db-1", "{'status':{'conditions':[{'type':'Ready','status':'False'}]}}", Blocks, "db-1, that is not Ready")]
    [InlineData("StatefulSet", "db", "{'spec':{'replicas':3}}", Blocks, "asks for 3")]
    [InlineData("StatefulSet", "db", "{'metadata':{'generation':2}}", Blocks, "earlier version")]
    public void The_StatefulSet_must_be_whole_and_at_rest(string kind, string name, string patch, bool expected, string reason)
    {
        Stateful(siblings: "peer");
        Main.Find("StatefulSet", "db").Patch("{'status':{'updateRevision':'db-2'}}");
        Main.Find(kind, name).Patch(patch);
        Expect(expected, reason);
    }

    [Theory]
    [InlineData(null, Allows, "")]
    [InlineData(2, Allows, "")]
    [InlineData(1, Blocks, "limit of 1 restart")]
    [InlineData(0, Blocks, "no restart")]
    public void A_plan_keeps_to_its_limit_on_restarts(int? limit, bool expected, string reason)
    {
        Options = Options with { MaxRestarts = limit };
        Stateful();
        Stateful(name: "queue");
        Expect(expected, reason);
    }

    [Theory]
    [InlineData(1, Allows)]
    [InlineData(0, Blocks)]
    public void A_full_quota_lets_a_pod_restart_and_an_exceeded_one_does_not(int hard, bool expected)
    {
        Stateful();
        Main.Quota("team", Json.Text($"{{'pods':'{hard}'}}")).Patch($"{{'status':{{'hard':{{'pods':'{hard}'}},'used':{{'pods':'1'}}}}}}");
        Expect(expected, "team");
    }

    [Fact]
    public void Restarts_follow_all_surges_and_say_which_have_downtime()
    {
        Stateful(name: "alone");
        App();
        Stateful(name: "paired", siblings: "peer");

        var plan = Expect(Allows);

        Assert.Equal(
            [("web", MoveKind.Surge, false), ("alone", MoveKind.Restart, true), ("paired", MoveKind.Restart, false)],
            plan.Slots.SelectMany(slot => slot.Moves).Select(move => (move.Workload, move.Kind, move.Downtime)));
    }
}
