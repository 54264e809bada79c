using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class TargetTests : Scene
{
    [Theory]
    [InlineData("{'spec':{'unschedulable':false}}", Allows)]
    [InlineData("{'spec':{'unschedulable':true}}", Blocks)]
    [InlineData("{'status':{'conditions':[{'type':'Ready','status':'False'}]}}", Blocks)]
    [InlineData("{'status':{'conditions':[{'type':'Ready','status':'Unknown'}]}}", Blocks)]
    [InlineData("{'metadata':{'deletionTimestamp':'2024-01-01T00:00:00Z'}}", Blocks)]
    public void A_target_is_Ready_schedulable_and_not_being_deleted_whatever_the_pod_tolerates(string node, bool expected)
    {
        Cheap().Patch(node);
        Dear();
        App("{'tolerations':[{'operator':'Exists'}]}");
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("NoSchedule", "", Blocks)]
    [InlineData("NoExecute", "", Blocks)]
    [InlineData("PreferNoSchedule", "", Allows)]
    [InlineData("NoSchedule", "{'key':'team','value':'ml'}", Allows)]
    [InlineData("NoSchedule", "{'key':'team','value':'web'}", Blocks)]
    [InlineData("NoSchedule", "{'key':'team'}", Blocks)]
    [InlineData("NoSchedule", "{'key':'team','operator':'Exists'}", Allows)]
    [InlineData("NoSchedule", "{'key':'gpu','operator':'Exists'}", Blocks)]
    [InlineData("NoExecute", "{'operator':'Exists'}", Allows)]
    [InlineData("NoExecute", "{'operator':'Exists','effect':'NoSchedule'}", Blocks)]
    [InlineData("NoExecute", "{'key':'team','operator':'Exists','effect':'NoExecute','tolerationSeconds':60}", Blocks)]
    public void A_taint_must_be_tolerated_for_good(string effect, string toleration, bool expected)
    {
        Cheap().Patch($"{{'spec':{{'taints':[{{'key':'team','value':'ml','effect':'{effect}'}}]}}}}");
        Dear();
        App($"{{'tolerations':[{toleration}]}}");
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("'pool':'a'", Allows)]
    [InlineData("'pool':'b'", Blocks)]
    [InlineData("'pool':'a','disk':''", Blocks)]
    public void A_target_has_every_label_of_the_node_selector(string selector, bool expected)
    {
        Cheap().Patch(Labelled("'pool':'a'"));
        Dear().Patch(Labelled(selector));
        App($"{{'nodeSelector':{{{selector}}}}}");
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'In','values':['a','b']}]}", Allows)]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'In','values':['b']}]}", Blocks)]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'NotIn','values':['a']}]}", Blocks)]
    [InlineData("{'matchExpressions':[{'key':'absent','operator':'NotIn','values':['a']}]}", Allows)]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'Exists'}]}", Allows)]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'DoesNotExist'}]}", Blocks)]
    [InlineData("{'matchExpressions':[{'key':'cores','operator':'Gt','values':['9']}]}", Allows)]
    [InlineData("{'matchExpressions':[{'key':'cores','operator':'Gt','values':['10']}]}", Blocks)]
    [InlineData("{'matchExpressions':[{'key':'cores','operator':'Lt','values':['11']}]}", Allows)]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'Lt','values':['11']}]}", Blocks)]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'Exists'},{'key':'absent','operator':'Exists'}]}", Blocks)]
    [InlineData("{'matchExpressions':[{'key':'absent','operator':'Exists'}]},{'matchExpressions':[{'key':'pool','operator':'Exists'}]}", Allows)]
    [InlineData("{'matchFields':[{'key':'metadata.name','operator':'In','values':['dear']}]}", Blocks)]
    [InlineData("{'matchFields':[{'key':'metadata.name','operator':'NotIn','values':['other']}]}", Allows)]
    [InlineData("{'matchExpressions':[{'key':'pool','operator':'Resembles','values':['a']}]}", Blocks)]
    [InlineData("{}", Blocks)]
    public void A_target_meets_one_whole_term_of_the_node_affinity(string terms, bool expected)
    {
        Cheap().Patch(Labelled("'pool':'a','cores':'10'"));
        Dear();
        App(NodeAffinity(terms));
        Expect(expected, "web");
    }

    [Fact]
    public void A_preferred_node_affinity_binds_nothing()
    {
        Cheap();
        Dear();
        App("{'affinity':{'nodeAffinity':{'preferredDuringSchedulingIgnoredDuringExecution':[{'weight':9,'preference':{'matchExpressions':[{'key':'absent','operator':'Exists'}]}}]}}}");
        Expect(Allows);
    }

    [Theory]
    [InlineData("windows", "windows", "{'os':{'name':'windows'}}", Allows)]
    [InlineData("windows", "linux", "{'os':{'name':'windows'}}", Blocks)]
    [InlineData("windows", "linux", null, Blocks)]
    [InlineData("linux", "windows", null, Blocks)]
    public void A_pod_stays_with_its_operating_system_even_if_it_names_none(string from, string to, string? podSpec, bool expected)
    {
        Cheap().Patch(Labelled($"'kubernetes.io/os':'{to}'"));
        Dear().Patch(Labelled($"'kubernetes.io/os':'{from}'"));
        App(podSpec);
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("'hostPort':8080", "'hostPort':8080", Blocks)]
    [InlineData("'hostPort':8080", "'hostPort':8081", Allows)]
    [InlineData("'hostPort':8080", "'hostPort':8080,'protocol':'UDP'", Allows)]
    [InlineData("'hostPort':8080,'hostIP':'127.0.0.1'", "'hostPort':8080,'hostIP':'127.0.0.2'", Allows)]
    [InlineData("'hostPort':8080,'hostIP':'127.0.0.1'", "'hostPort':8080,'hostIP':'127.0.0.1'", Blocks)]
    [InlineData("'hostPort':8080,'hostIP':'127.0.0.1'", "'hostPort':8080", Blocks)]
    [InlineData("'hostPort':8080", "'hostPort':8080,'hostIP':'127.0.0.1'", Blocks)]
    [InlineData("'name':'http'", "'name':'http'", Allows)]
    public void A_host_port_must_be_free_for_its_protocol_and_address(string wanted, string taken, bool expected)
    {
        Cheap();
        Dear();
        App(HostPort(wanted));
        Bystander("edge", "cheap", HostPort(taken), space: "elsewhere");
        Expect(expected, "8080");
    }

    [Theory]
    [InlineData(80, Blocks)]
    [InlineData(81, Allows)]
    public void On_the_host_network_a_container_port_is_a_host_port(int taken, bool expected)
    {
        Cheap();
        Dear();
        App(Join(HostPort("'name':'http'"), "{'hostNetwork':true}"));
        Bystander("edge", "cheap", HostPort($"'hostPort':{taken}"));
        Expect(expected, "80");
    }
}
