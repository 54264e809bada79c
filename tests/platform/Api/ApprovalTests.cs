using System.Net;
using Microsoft.EntityFrameworkCore;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Api;

/// <summary>Execution is stopped throughout, so that an approved plan stays as it is.</summary>
public sealed class ApprovalTests(SharedPlatform shared) : IClassFixture<SharedPlatform>, IAsyncLifetime
{
    private ApiClient Admin => shared.Admin;

    public async ValueTask InitializeAsync() => await Admin.PostAsync("execution/stop", """{"comment":"a drill"}""");

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    [Fact]
    public async Task Whoever_asked_cannot_approve_even_as_an_admin_and_the_attempt_is_logged()
    {
        var id = await Admin.ProposeAsync();

        Assert.Equal(HttpStatusCode.Forbidden, (await Admin.PostAsync($"plans/{id}/approve")).Status);

        Assert.Equal("proposed", await StateAsync(id));
        Assert.Equal("admin", (string?)Assert.Single(await Admin.ItemsAsync($"audit?plan={id}&action=request.refused"))!["actor"]);
        Assert.Equal("rejected", (string?)(await Admin.PostAsync($"plans/{id}/reject")).Body["state"]);
    }

    [Fact]
    public async Task An_installation_may_allow_it_and_the_auditor_is_then_told()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { ServesApi = true, Planner = planner => planner with { AllowSelfApproval = true, DefaultPolicy = true } });
        using var admin = platform.Client();
        var id = await admin.ProposeAsync();

        Assert.Equal(HttpStatusCode.OK, (await admin.PostAsync($"plans/{id}/approve")).Status);

        await admin.EndOfAsync(id);
        Assert.Equal("selfApproved", (string?)Assert.Single(await admin.ItemsAsync("compliance/exceptions"))!["findings"]![0]!["kind"]);
        var first = Assert.Single(await admin.ItemsAsync("policies"))!;
        Assert.Equal(("default", """{"approvers":1}"""), ((string?)first["name"], first["policy"]!["approval"]!.ToJsonString()));
    }

    [Fact]
    public async Task A_plan_that_touches_a_policys_scope_needs_its_number_of_different_people()
    {
        await Admin.PutAsync("policies/elsewhere", """{"scope":{"namespaces":["bank"]},"approval":{"approvers":3}}""");
        await Admin.PutAsync("policies/four-eyes", """{"scope":{"clusters":["eu"]},"approval":{"approvers":2}}""");
        using ApiClient first = await Admin.WithRoleAsync("first", "approver"), second = await Admin.WithRoleAsync("second", "approver");
        var id = await Admin.ProposeAsync();

        var once = (await first.PostAsync($"plans/{id}/approve")).Body;
        var again = await first.PostAsync($"plans/{id}/approve");
        var twice = (await second.PostAsync($"plans/{id}/approve")).Body;
        await Admin.DeleteAsync("policies/four-eyes");

        Assert.Equal(("proposed", 2, HttpStatusCode.Conflict), ((string?)once["state"], (int)once["approvalsNeeded"]!, again.Status));
        Assert.Equal("approved", (string?)twice["state"]);
        Assert.Equal(["first", "second"], twice["approvals"]!.AsArray().Select(approval => (string?)approval!["actor"]));
        await first.PostAsync($"plans/{id}/pause");
        var held = (await Admin.GetAsync($"plans/{id}?view=progress")).Body;
        Assert.Equal((true, false), ((bool)held["paused"]!, (bool)held["aborting"]!));
        Assert.Contains("a drill", (string?)held["wait"]!["reason"]);
    }

    [Fact]
    public async Task An_approval_holds_for_the_content_that_it_was_given_for()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { ServesApi = true });
        using var admin = platform.Client();
        using var approver = await admin.WithRoleAsync("careful", "approver");
        await admin.PostAsync("execution/stop");
        var id = await admin.ProposeAsync();
        var digest = (string?)(await admin.GetAsync($"plans/{id}")).Body["digest"];

        Assert.Equal(HttpStatusCode.Conflict, (await approver.PostAsync($"plans/{id}/approve", """{"digest":"another"}""")).Status);
        Assert.Equal(HttpStatusCode.OK, (await approver.PostAsync($"plans/{id}/approve", $$"""{"digest":"{{digest}}"}""")).Status);
        await platform.Database.WriteAsync(change => change.Db.Database.ExecuteSqlRawAsync("""UPDATE plans SET "plan" = replace("plan", 'dear-2', 'cheap-2')"""), TestPlatform.Cancellation);
        await admin.PostAsync("execution/start");

        var held = await admin.UntilAsync($"plans/{id}", plan => ((string?)plan["run"]?["obstacle"])?.Contains("not what was approved", StringComparison.Ordinal) == true);
        Assert.Equal("approved", (string?)held["state"]);
        Assert.Empty(platform.Fleet["eu"].Mutations);
    }

    [Fact]
    public async Task A_newer_proposal_supersedes_the_same_persons_older_one_and_each_expires()
    {
        using var colleague = await Admin.WithRoleAsync("colleague", "admin");
        var (older, theirs, newer) = (await Admin.ProposeAsync(), await colleague.ProposeAsync(), await Admin.ProposeAsync());

        Assert.Equal(("stale", "proposed", "proposed"), (await StateAsync(older), await StateAsync(theirs), await StateAsync(newer)));
        Assert.Equal(HttpStatusCode.Conflict, (await colleague.PostAsync($"plans/{older}/approve")).Status);

        shared.Clock.Jump(TimeSpan.FromHours(12));
        Assert.Equal(HttpStatusCode.Conflict, (await colleague.PostAsync($"plans/{newer}/approve")).Status);
        Assert.Contains("expired", (string?)(await Admin.UntilAsync($"plans/{theirs}", plan => (string?)plan["state"] == "stale"))["reason"]);
        await Admin.UntilFreshAsync();
    }

    private async Task<string?> StateAsync(string id) => (string?)(await Admin.GetAsync($"plans/{id}")).Body["state"];
}
