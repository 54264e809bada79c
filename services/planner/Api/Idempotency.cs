using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts;
using Restow.Hosting.Access;
using Restow.Planner.Access;
using Restow.Store;
using Restow.Store.Requests;

namespace Restow.Planner.Api;

/// <summary>
/// Answers a repeated POST as it did the first time. The key is taken before the request runs, so a planner that dies
/// in between leaves a key that refuses repeats, and never an action done twice.
/// </summary>
internal sealed class Idempotency(RequestDelegate next, Database database)
{
    public const string Header = "Idempotency-Key";

    private const int MaxKeyLength = 255;
    private static readonly TimeSpan Memory = TimeSpan.FromHours(24);

    public async Task InvokeAsync(HttpContext context)
    {
        if (!HttpMethods.IsPost(context.Request.Method) || context.User.Identity?.IsAuthenticated != true || !context.Request.Headers.TryGetValue(Header, out var key))
        {
            await next(context);
            return;
        }

        var id = key.ToString().Length is > 0 and <= MaxKeyLength
            ? Hash(Encoding.UTF8.GetBytes($"{key}\n{context.User.Actor()}"))
            : throw new InputException($"{Header} must be 1 to {MaxKeyLength} characters.");
        var fingerprint = await FingerprintAsync(context.Request);

        // From here on, a caller who hangs up must find the outcome when it asks again.
        context.RequestAborted = CancellationToken.None;
        await (await TakeKeyAsync(id, fingerprint) switch
        {
            null => RunAsync(context, id),
            var first when first.Fingerprint != fingerprint =>
                Results.Problem($"This {Header} was used for another request.", statusCode: StatusCodes.Status422UnprocessableEntity).ExecuteAsync(context),
            { Status: null } => Problems.Conflict($"The first request with this {Header} has no answer yet.").ExecuteAsync(context),
            var first => ReplayAsync(context, first),
        });
    }

    private static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    private static async Task<string> FingerprintAsync(HttpRequest request)
    {
        var body = new MemoryStream();
        await request.Body.CopyToAsync(body, request.HttpContext.RequestAborted);
        (body.Position, request.Body) = (0, body);
        return Hash([.. Encoding.UTF8.GetBytes($"{request.Path}{request.QueryString}\n"), .. body.ToArray()]);
    }

    private static async Task ReplayAsync(HttpContext context, RequestRecord first)
    {
        if ((first.Sealed ? SealedText.Open(first.Body, BearerToken.Of(context.Request)!) : first.Body) is not { } body)
        {
            await Problems.Conflict("The first request succeeded. Its answer holds a secret, and is repeated only to the token that asked.").ExecuteAsync(context);
            return;
        }

        var response = context.Response;
        (response.StatusCode, response.ContentType) = (first.Status!.Value, "application/json; charset=utf-8");
        (response.Headers.Location, response.Headers.CacheControl, response.Headers["Idempotent-Replayed"]) = (first.Location, "no-store", "true");
        await response.Body.WriteAsync(body);
    }

    /// <summary>The earlier request with this key, or null if the key is now this request's.</summary>
    private Task<RequestRecord?> TakeKeyAsync(string id, string fingerprint) => database.WriteAsync(async change =>
    {
        var forgotten = change.Now - Memory;
        await change.Db.Requests.Where(request => request.CreatedAt < forgotten).ExecuteDeleteAsync();
        var first = await change.Db.Requests.FindAsync(id);
        if (first is null)
        {
            change.Db.Requests.Add(new RequestRecord { Id = id, Fingerprint = fingerprint, CreatedAt = change.Now });
        }

        return first;
    }, CancellationToken.None);

    private async Task RunAsync(HttpContext context, string id)
    {
        var (response, wire) = (context.Response, context.Response.Body);
        using var copy = new MemoryStream();
        var succeeded = false;
        try
        {
            response.Body = copy;
            await next(context);
            succeeded = response.StatusCode < StatusCodes.Status400BadRequest;
        }
        finally
        {
            response.Body = wire;
            await database.WriteAsync(async change =>
            {
                var request = await change.Db.Requests.SingleAsync(request => request.Id == id);
                if (!succeeded)
                {
                    change.Db.Requests.Remove(request);
                    return;
                }

                (request.Status, request.Location, request.Sealed) = (response.StatusCode, response.Headers.Location, response.GetTypedHeaders().CacheControl?.NoStore == true);
                request.Body = request.Sealed ? SealedText.Seal(copy.ToArray(), BearerToken.Of(context.Request)!) : copy.ToArray();
            }, CancellationToken.None);
        }

        await wire.WriteAsync(copy.ToArray());
    }
}
