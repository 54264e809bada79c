using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

/// <summary>Host paths, schedulers, Jobs and pods of the node itself: what need not keep a node.</summary>
public sealed class HeldNodeTests : Scene
{
    private const string Socket = "/var/run/metrics";

    public HeldNodeTests()
    {
        Cheap();
        Dear();
    }

    [Theory]
    [InlineData("/etc/localtime", true, Allows)]
    [InlineData("/usr/share/zoneinfo/Europe/Rome", true, Allows)]
    [InlineData("/etc//ssl/certs/", true, Allows)]
    [InlineData("/etc/ssl/certs", false, Blocks)]
    [InlineData("/etc/ssl/certs/../private", true, Blocks)]
    [InlineData("/etc/localtime-backups", true, Blocks)]
    [InlineData("/etc", true, Blocks)]
    [InlineData("/srv/models", true, Blocks)]
    [InlineData(Socket, false, Blocks)]
    public void Of_host_paths_only_system_files_that_are_read_pin_nothing(string path, bool readOnly, bool expected)
    {
        App(Mounting(path, readOnly));
        Expect(expected, "safe-to-evict=true would free it");
    }

    [Theory]
    [InlineData(Socket, Socket, Allows)]
    [InlineData("/run/metrics/agent.sock", Socket, Allows)]
    [InlineData("/var/run/other", Socket, Blocks)]
    [InlineData("/var/run/other", "/var/run", Blocks)]
    [InlineData("/var/run/docker.sock", "/var/run/docker.sock", Blocks)]
    [InlineData("/var/log/app", "/var/log/app", Blocks)]
    public void A_socket_pins_nothing_if_a_DaemonSet_provides_it(string path, string provided, bool expected)
    {
        Main.DaemonSet("agent", new() { Cpu = 0.1, PodSpec = Json.Text(Mounting(provided, readOnly: false)) });
        App(Mounting(path, readOnly: true));
        Expect(expected, "hostPath");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_target_must_have_that_DaemonSet_s_pod_Ready(bool restarts)
    {
        Options = Options with { AllowRestarts = restarts };
        var agents = Main.DaemonSet("agent", new() { Cpu = 0.1, PodSpec = Json.Text(Mounting(Socket, readOnly: false)) });
        Main.Find("Pod", agents[0]).Patch("{'status':{'conditions':[]}}");
        _ = restarts ? Stateful(Mounting(Socket, readOnly: false)) : App(Mounting(Socket, readOnly: false));
        Expect(Blocks, "/run/metrics");
    }

    [Theory]
    [InlineData("Pod")]
    [InlineData("Deployment")]
    public void Its_owner_s_word_frees_any_host_path(string kind)
    {
        var pod = App(Mounting("/srv/cache", readOnly: false));
        (kind == "Pod" ? pod : Main.Find(kind, "web")).Patch(Annotated("cluster-autoscaler.kubernetes.io/safe-to-evict", "true"));
        Expect(Allows);
    }

    [Theory]
    [InlineData("gke.io/optimize-utilization-scheduler", null, Allows)]
    [InlineData("packer", "packer", Allows)]
    [InlineData("volcano", "packer", Blocks)]
    public void GKE_s_scheduler_and_those_that_are_named_count_as_the_default(string scheduler, string? named, bool expected)
    {
        Options = Options with { Schedulers = named is null ? null : [named] };
        App($"{{'schedulerName':'{scheduler}'}}");
        Expect(expected, "--scheduler volcano would free it");
    }

    [Theory]
    [InlineData("Pod", "helper-0", "true", Allows)]
    [InlineData("StatefulSet", "helper", "true", Allows)]
    [InlineData("Pod", "helper-0", "false", Blocks)]
    [InlineData("Pod", "helper-0", "yes", Blocks)]
    public void A_pod_that_is_marked_per_node_goes_with_its_node(string kind, string name, string value, bool expected)
    {
        Main.StatefulSet("helper", ["dear"]);
        Main.Find(kind, name).Patch(Annotated(RestowAnnotations.PerNode, value));
        App();
        Assert.Equal(expected ? 1 : 0, Expect(expected, "helper").Slots.Sum(slot => slot.Moves.Count));
    }

    [Fact]
    public void A_Job_keeps_its_node_unless_the_plan_may_wait_and_the_offer_says_what_that_saves()
    {
        App();
        Main.Find("Pod", Main.Job("report", "dear")).Patch(Annotated("karpenter.sh/do-not-disrupt", "true"));
        var offer = Assert.Single(Expect(Blocks, "--wait-for-jobs").Offers);

        Options = Options with { WaitForJobsSeconds = 60 };
        var plan = Expect(Allows);

        Assert.Equal((OfferKind.Jobs, 5, "default/report"), (offer.Kind, offer.Saving, offer.Workloads.Single()));
        Assert.Equal(["default/report-0"], plan.Release.Single().WaitsFor!);
        Assert.Equal("web", plan.Slots.Single().Moves.Single().Workload);
        Assert.Empty(plan.Offers);
    }

    [Theory]
    [InlineData(SolverKind.Auto, "dear", "twin")]
    [InlineData(SolverKind.Auto, "twin", "dear")]
    [InlineData(SolverKind.Ilp, "dear", "twin")]
    [InlineData(SolverKind.Ilp, "twin", "dear")]
    public void Of_two_equal_nodes_the_one_with_no_Job_goes(SolverKind solver, string busy, string free)
    {
        Options = Options with { WaitForJobsSeconds = 60 };
        Main.Node("twin", price: 5);
        Main.Deployment("one", ["dear"], new() { Cpu = 5 });
        Main.Deployment("two", ["twin"], new() { Cpu = 5 });
        Main.Job("report", busy);
        Assert.Equal(free, PlanBy(solver).Release.Single().Node);
    }

    [Fact]
    public void Spot_is_offered_with_what_it_saves()
    {
        Main.Find("Node", "cheap").Patch(Labelled("'karpenter.sh/capacity-type':'spot'"));
        App();
        var offer = Assert.Single(Expect(Blocks, "--allow-spot would free it").Offers);
        Assert.Equal(("--allow-spot", 5), (offer.Flag, offer.Saving));
    }

    private static string Mounting(string path, bool readOnly) => Join(
        Container($"'resources':{{'requests':{{'cpu':'100m'}}}},'volumeMounts':[{{'name':'host','readOnly':{(readOnly ? "true" : "false")}}}]"),
        $"{{'volumes':[{{'name':'host','hostPath':{{'path':'{path}'}}}}]}}");
}
