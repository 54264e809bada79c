using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class VolumeTests : Scene
{
    [Theory]
    [InlineData("'emptyDir':{}", Allows)]
    [InlineData("'configMap':{'name':'c'}", Allows)]
    [InlineData("'nfs':{'server':'files.example.test','path':'/'}", Allows)]
    [InlineData("'hostPath':{'path':'/data'}", Blocks)]
    [InlineData("'awsElasticBlockStore':{'volumeID':'v'}", Blocks)]
    [InlineData("'persistentVolumeClaim':{'claimName':'absent'}", Blocks)]
    [InlineData("'hologram':{}", Blocks)]
    public void A_volume_that_is_tied_to_a_node_or_unknown_pins_its_pod(string source, bool expected)
    {
        Cheap();
        Dear();
        App($"{{'volumes':[{{'name':'data',{source}}}]}}");
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("ReadWriteMany", Allows)]
    [InlineData("ReadOnlyMany", Allows)]
    [InlineData("ReadWriteOnce", Blocks)]
    [InlineData("ReadWriteOncePod", Blocks)]
    public void A_single_writer_claim_pins_its_pod(string accessMode, bool expected)
    {
        Cheap();
        Dear();
        App(Main.Claim("uploads", accessMode));
        Expect(expected, "uploads");
    }

    [Theory]
    [InlineData($"{{'spec':{{'nodeAffinity':{{'required':{{'nodeSelectorTerms':[{{'matchExpressions':[{{'key':'{Zone}','operator':'In','values':['a','b']}}]}}]}}}}}}}}", Allows)]
    [InlineData($"{{'spec':{{'nodeAffinity':{{'required':{{'nodeSelectorTerms':[{{'matchExpressions':[{{'key':'{Zone}','operator':'In','values':['a']}}]}}]}}}}}}}}", Blocks)]
    [InlineData($"{{'metadata':{{'labels':{{'{Zone}':'a__b'}}}}}}", Allows)]
    [InlineData($"{{'metadata':{{'labels':{{'{Zone}':'a'}}}}}}", Blocks)]
    [InlineData("{'metadata':{'labels':{'failure-domain.beta.kubernetes.io/zone':'a__b'}}}", Allows)]
    [InlineData("{'metadata':{'labels':{'failure-domain.beta.kubernetes.io/zone':'a'}}}", Blocks)]
    public void A_target_must_be_in_reach_of_a_shared_volume(string volume, bool expected)
    {
        Cheap(zone: "b");
        Dear(zone: "a");
        App(Main.Claim("uploads", "ReadWriteMany", volume));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData(2, false, Allows)]
    [InlineData(1, false, Blocks)]
    [InlineData(1, true, Allows)]
    public void A_target_attaches_no_more_volumes_than_its_driver_allows(int limit, bool sameVolume, bool expected)
    {
        Cheap();
        Dear();
        var mount = Main.Claim("uploads", "ReadWriteMany");
        App(mount);
        Bystander("other", "cheap", sameVolume ? mount : Main.Claim("logs", "ReadWriteOnce"));
        Main.AttachLimit("cheap", limit);
        Expect(expected, "web");
    }

    [Theory]
    [InlineData(2, Allows)]
    [InlineData(1, Blocks)]
    public void Pods_that_arrive_together_share_the_attach_limit(int limit, bool expected)
    {
        Cheap();
        Dear();
        App(Main.Claim("uploads", "ReadWriteMany"));
        App(Main.Claim("reports", "ReadWriteMany"), name: "api");
        Main.AttachLimit("cheap", limit);
        Expect(expected);
    }
}
