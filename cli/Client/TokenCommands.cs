using System.CommandLine;
using Restow.Cli.Output;
using Restow.Contracts.Api;
using Restow.Planner.Api;

namespace Restow.Cli.Client;

/// <summary><c>restow tokens</c> and <c>restow whoami</c>.</summary>
internal static class TokenCommands
{
    public static Command Create()
    {
        var tokens = new ClientGroup("tokens", "Issue, list and revoke a gateway's API tokens.");
        var name = new Argument<string>("NAME") { Description = "What the audit log calls its holder." };
        var role = new Option<string>("--role") { HelpName = "viewer|operator|approver|admin", Description = "What it may do.", Required = true };
        var expiresIn = ClientGroup.Flag("--expires-in", "DURATION", "Such as 12h or 30d. Default: 90d.");

        tokens.Add("list", "List the tokens.", call => call.ListAsync<TokenResource>(
            "tokens",
            ["Name", "Role", "Created by", "Created", "Expires", "Revoked"],
            token => [token.Name, Query.Spell(token.Role), token.CreatedBy, Call.Time(token.CreatedAt), Call.Time(token.ExpiresAt), Call.Time(token.RevokedAt)]));
        tokens.Add("create", "Issue a token, and print it this once.", call => CreateAsync(
            call, new TokenRequest(call.Arguments.GetValue(name), Query.Choice<Role>(call.Arguments.GetValue(role), role.Name), call.Arguments.GetValue(expiresIn))), name, role, expiresIn);
        tokens.Add("revoke", "Revoke a token.", call => call.DeleteAsync($"tokens/{call.Segment(name)}", "Revoked."), name);
        return tokens.Command;
    }

    public static Command CreateWhoAmI()
    {
        var whoAmI = new ClientGroup("whoami", "Show who a gateway takes you for.");
        whoAmI.Serve(whoAmI.Command, async call =>
        {
            var caller = await call.GetAsync<Caller>("me");
            call.WritePairs(caller, ("Name", caller.Name), ("Roles", string.Join(", ", caller.Roles.Select(role => Query.Spell(role)).DefaultIfEmpty("none"))));
        });
        return whoAmI.Command;
    }

    // The token stands alone on standard output, for $(...).
    private static async Task CreateAsync(Call call, TokenRequest request)
    {
        var issued = await call.PostAsync<IssuedToken>("tokens", request);
        if (call.Format != OutputFormat.Table)
        {
            DataWriter.Write(issued, call.Format, call.Output);
            return;
        }

        call.Note($"The token of {issued.Name} is shown this once. It expires at {Call.Time(issued.ExpiresAt)}.");
        await call.Output.WriteLineAsync(TerminalText.Clean(issued.Token));
    }
}
