using Restow.Contracts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Tables.Catalogs;

namespace Restow.Planning.Tests.Buying;

public sealed class CatalogTests : Shop
{
    [Theory]
    [InlineData("r0,small,1,2,16,110", "line 2: the memory \"16\" is not a node's size")]
    [InlineData("r0,small,1,two,8Gi,110", "the cpu \"two\"")]
    [InlineData("r0,small,1,2,8Gi,", "the pods is empty")]
    [InlineData("r0,*,1,2,8Gi,110", "cannot be a label's value")]
    [InlineData("r0,small,-1,2,8Gi,110", "is negative")]
    [InlineData("r0,small,1,2,8Gi,110\nr0,small,1,4,8Gi,110", "line 3: line 2 has another price or size for small")]
    public void A_bad_row_is_refused_with_its_line_and_cause(string rows, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => CatalogFile.Parse("c.csv", $"{Header}\n{rows}")).Message);

    [Theory]
    [InlineData("aws", "m5.large", 1930, 6903, 29)]
    [InlineData("aws", "m5.4xlarge", 15890, 57691, 110)]
    [InlineData("gcp", "e2-standard-4", 3920, 12966, 110)]
    [InlineData("azure", "Standard_D4s_v5", 3860, 12316, 30)]
    public void Room_is_estimated_by_what_each_service_keeps_back(string provider, string type, long cpu, long mebibytes, long pods)
    {
        var room = RoomEstimate.Of(provider, InstanceSizes.Find(type)!.Capacity);

        Assert.Equal((cpu, mebibytes, pods), (room["cpu"], room["memory"] >> 20, room["pods"]));
    }

    [Fact]
    public async Task One_in_a_dumps_folder_is_used_with_the_flag_and_a_bad_one_stops_only_a_plan_that_buys()
    {
        using var folder = new Scratch();
        App();
        folder.Write("main.json", Main.ToJson());
        folder.Write("catalog.csv", Catalog!);

        var table = await RestowCli.OutputAsync("plan", folder.Root, "--buy");
        folder.Write("catalog.csv", "name,colour\nsmall,red");
        var without = await RestowCli.JsonAsync<Plan>("plan", folder.Root);
        var (exitCode, _, error) = await RestowCli.RunAsync("plan", folder.Root, "--buy");

        Assert.Contains("It buys 1 node: 1 × small.", table);
        Assert.Contains(without.Warnings, warning => warning.Code == "BadCatalog");
        Assert.Equal((2, true), (exitCode, error.Contains("catalog.csv", StringComparison.Ordinal)));
    }
}
