using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Restow.Cli;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Api;

public sealed class ClientTests
{
    [Fact]
    public async Task The_client_commands_take_a_plan_from_a_policy_to_the_auditors_answers()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { ServesApi = true });
        async Task<(int ExitCode, string Output, string Error)> RunAsync(string line, string token = TestPlatform.AdminToken, string input = "")
        {
            using StringWriter output = new(), error = new();
            var exitCode = await CommandLine.RunAsync([.. line.Split(' '), "--server", platform.Services.Address, "--token", token], new StringReader(input), output, error, TestPlatform.Cancellation);
            return (exitCode, output.ToString(), error.ToString());
        }

        async Task ExpectAsync(string line, string pattern, int exitCode = 0, string token = TestPlatform.AdminToken, string input = "")
        {
            var result = await RunAsync(line, token, input);
            Assert.True(result.ExitCode == exitCode && Regex.IsMatch(result.Output + result.Error, pattern), $"restow {line}: {result}");
        }

        var approver = (await RunAsync("tokens create second --role approver --expires-in 1d")).Output.Trim();
        await ExpectAsync("whoami", "second\\s+Roles +approver", token: approver);
        await ExpectAsync("policies apply -f - --dry-run", "(?s)is valid.*no agent reports ue,", input: "name: mine\nscope: {clusters: [eu, ue]}");
        await ExpectAsync("policies apply -f -", "mine +1 ", input: "name: mine");
        await ExpectAsync("policies apply -f -", "mine +1 ", input: (await RunAsync("policies show mine -o yaml")).Output);
        await ExpectAsync("policies apply -f -", "mine +2 +by 1", input: "name: mine\nlimits: {coolDown: 1h}");
        await ExpectAsync("policies versions mine", "(?s)2 .*1 .*applied +admin");
        await ExpectAsync("plans request --max-moves 0", "State +empty");
        await ExpectAsync("plans request --no-repair --max-failures 7", "Limits +Repair is off.* After 7 failed moves");
        await ExpectAsync("fleet --nodes", "(?s)8,030.00 a month.*dear-1");
        await ExpectAsync("plans frontier --max-moves 1", "3,650.00");

        var id = (string)JsonNode.Parse((await RunAsync("policies plan mine -o json")).Output)!["id"]!;
        await ExpectAsync($"plans show {id}", "(?s)dear-1.*up to 12 moves.*Approvals +0 of 1");
        await ExpectAsync($"plans approve {id}", "Someone else must", exitCode: 1);
        await ExpectAsync("execution stop --comment \e[2Jdrill", @"(?s)stopped.*\\u001b\[2Jdrill");
        await ExpectAsync($"plans approve {id}", "State +approved", token: approver);
        await ExpectAsync("policies delete mine", "under way", exitCode: 1);
        var watching = ExpectAsync($"plans watch {id}", "(?s)succeeded.*2 of 2");
        await ExpectAsync("execution start", "Execution +on");
        await watching;

        await ExpectAsync("plans --state succeeded", $"{id} +succeeded .* 6,570.00 +6,570.00");
        await ExpectAsync($"plans show {id}", "Saving achieved +6,570.00 of the 6,570.00 a month promised");
        await ExpectAsync("audit moves --workload cart", "default/cart .* admin +second");
        await ExpectAsync("audit savings", "eu +1 +6,570.00 +6,570.00 +0.00");
        await ExpectAsync("audit --action plan.approved", "second +plan.approved");
        await ExpectAsync("audit export --format csv --actor second", "^\"sequence\".*\r\n.*plan.approved");
        await ExpectAsync("audit verify", "intact");
        await ExpectAsync($"audit verify --head {new string('0', 64)}", "cut off", exitCode: 1);
        await ExpectAsync("fleet history", "8,030.00");
        await ExpectAsync("policies delete mine", "Deleted");
        await ExpectAsync("policies show mine", "no policy mine", exitCode: 2);
        await ExpectAsync("tokens revoke second", "Revoked");
        await ExpectAsync("plans", "not valid", exitCode: 1, token: approver);
    }
}
