using System.Text.Json.Nodes;
using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class QuotaTests : Scene
{
    [Theory]
    [InlineData("requests.cpu", "2", "1", Allows)]
    [InlineData("requests.cpu", "1999m", "1", Blocks)]
    [InlineData("cpu", "1999m", "1", Blocks)]
    [InlineData("limits.cpu", "4", "2", Allows)]
    [InlineData("limits.cpu", "3", "2", Blocks)]
    [InlineData("memory", "2Gi", "1Gi", Allows)]
    [InlineData("requests.memory", "2G", "1Gi", Blocks)]
    [InlineData("pods", "2", "1", Allows)]
    [InlineData("pods", "1", "1", Blocks)]
    [InlineData("count/pods", "1", "1", Blocks)]
    [InlineData("requests.example.test/fpga", "2", "1", Allows)]
    [InlineData("requests.example.test/fpga", "1", "1", Blocks)]
    [InlineData("services", "1", "1", Allows)]
    [InlineData("requests.storage", "1Gi", "1Gi", Allows)]
    public void A_quota_must_hold_the_old_pod_and_its_replacement_together(string resource, string hard, string used, bool expected)
    {
        const string Fpga = "{'status':{'allocatable':{'example.test/fpga':'1'}}}";
        Cheap().Patch(Fpga);
        Dear().Patch(Fpga);
        App(Container("'resources':{'requests':{'cpu':'1'},'limits':{'cpu':'2','memory':'1Gi','example.test/fpga':'1'}}"));
        Quota(resource, hard, used);
        Expect(expected, "team");
    }

    [Theory]
    [InlineData("'scopes':['BestEffort']", null, Allows)]
    [InlineData("'scopes':['BestEffort']", "{'containers':[{'name':'app'}]}", Blocks)]
    [InlineData("'scopes':['NotBestEffort']", null, Blocks)]
    [InlineData("'scopes':['Terminating']", null, Allows)]
    [InlineData("'scopes':['NotTerminating']", null, Blocks)]
    [InlineData("'scopes':['NotTerminating','BestEffort']", null, Allows)]
    [InlineData("'scopeSelector':{'matchExpressions':[{'scopeName':'PriorityClass','operator':'In','values':['high']}]}", "{'priorityClassName':'high'}", Blocks)]
    [InlineData("'scopeSelector':{'matchExpressions':[{'scopeName':'PriorityClass','operator':'In','values':['high']}]}", "{'priorityClassName':'low'}", Allows)]
    [InlineData("'scopeSelector':{'matchExpressions':[{'scopeName':'PriorityClass','operator':'NotIn','values':['high']}]}", null, Blocks)]
    [InlineData("'scopeSelector':{'matchExpressions':[{'scopeName':'PriorityClass','operator':'Exists'}]}", null, Allows)]
    [InlineData("'scopes':['CrossNamespacePodAffinity']", null, Allows)]
    [InlineData(
        "'scopes':['CrossNamespacePodAffinity']",
        "{'affinity':{'podAffinity':{'preferredDuringSchedulingIgnoredDuringExecution':[{'weight':1,'podAffinityTerm':{'topologyKey':'k','namespaces':['data']}}]}}}",
        Blocks)]
    public void A_full_quota_stops_only_the_pods_in_its_scopes(string scopes, string? podSpec, bool expected)
    {
        Cheap();
        Dear();
        App(podSpec);
        Quota("pods", "1", "1").Patch($"{{'spec':{{{scopes}}}}}");
        Expect(expected, "team");
    }

    [Fact]
    public void The_quota_of_another_namespace_does_not_count()
    {
        Cheap();
        Dear();
        App(options: new() { Namespace = "shop" });
        Quota("pods", "0", "0");
        Expect(Allows);
    }

    private JsonObject Quota(string resource, string hard, string used) =>
        Main.Quota("team", Json.Text($"{{'{resource}':'{hard}'}}")).Patch($"{{'status':{{'hard':{{'{resource}':'{hard}'}},'used':{{'{resource}':'{used}'}}}}}}");
}
